import { ConfigService, DwexFactory } from "@dwex/core";
import { AppModule } from "./app.module.ts";

const app = await DwexFactory.create(AppModule);
app.setGlobalPrefix("api");
app.enableShutdownHooks();
await app.listen(app.get(ConfigService).getOrThrow("PORT"));
