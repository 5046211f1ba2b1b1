import { ScopesModule } from "./scopes.module.ts";
import { serve } from "./serve.ts";

await serve(ScopesModule);
