import { ConfigService, DwexFactory } from "@dwex/core";
import { AppModule } from "./app.module.ts";
import { setUp } from "./setup.ts";

const app = await DwexFactory.create(AppModule);
setUp(app);
app.enableShutdownHooks();
await app.listen(app.get(ConfigService).getOrThrow("PORT"));
