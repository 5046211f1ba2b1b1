import type { DwexApplication } from "@dwex/core";
import { DocumentBuilder, OpenApiModule } from "@dwex/openapi";

/** What main.ts and the tests both do to the app. */
export function setUp(app: DwexApplication) {
  app.setGlobalPrefix("api");
  // The directive that is left out would break the API reference wherever it is served over plain HTTP.
  app.useSecurityHeaders({ contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } });

  const about = new DocumentBuilder().setTitle("Notes API").setVersion("1.0.0").build();
  OpenApiModule.setup("docs", app, () => OpenApiModule.createDocument(app, about));
}
