import { ConfigService, DwexFactory } from "@dwex/core";
import { DocumentBuilder, OpenApiModule } from "@dwex/openapi";
import { AppModule } from "./app.module.ts";
import type { Config } from "./settings.ts";

const app = await DwexFactory.create(AppModule);
const config = app.get<Config>(ConfigService);

app.setGlobalPrefix("api");
app.set("trust proxy", config.get("TRUSTED_PROXIES"));
// Any RealWorld front end may call the API. Tokens travel in a header, so another origin gains nothing by it.
app.enableCors();
app.useSecurityHeaders({
  // Avatars and articles show pictures from elsewhere, and a phone on the same network comes over plain HTTP.
  contentSecurityPolicy: { directives: { imgSrc: ["'self'", "data:", "https:"], upgradeInsecureRequests: null } },
});

const about = new DocumentBuilder()
  .setTitle("Conduit")
  .setDescription("The RealWorld API.")
  .setVersion("1.1.0")
  .build();
OpenApiModule.setup("docs", app, OpenApiModule.createDocument(app, about));

app.enableShutdownHooks();
await app.listen(config.get("PORT"));
