import "reflect-metadata";
import type { IncomingMessage, ServerResponse } from "node:http";
import { Module } from "@nestjs/common";
import { ALLOWED_ORIGIN } from "../policy.ts";
import { hostname, port, resourcesAfter, resourcesBefore, withMiddleware } from "../settings.ts";
import { ApiModule } from "./api.module.ts";
import { createApp } from "./create-app.ts";
import { resourceModule } from "./resource.module.ts";

function echoRequestId(req: IncomingMessage, res: ServerResponse, next: () => void): void {
  res.setHeader("x-request-id", req.headers["x-request-id"] ?? "none");
  next();
}

@Module({ imports: [...resourcesBefore.map(resourceModule), ApiModule, ...resourcesAfter.map(resourceModule)] })
class AppModule {}

const app = await createApp(AppModule);
app.setGlobalPrefix("api");
if (withMiddleware) {
  app.enableCors({ origin: [ALLOWED_ORIGIN] });
  app.useSecurityHeaders();
  app.use(echoRequestId);
}
await app.listen(port, hostname);
