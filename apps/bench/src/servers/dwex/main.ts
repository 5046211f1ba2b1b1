import { ApiModule } from "./api.module.ts";
import { serve } from "./serve.ts";

await serve(ApiModule);
