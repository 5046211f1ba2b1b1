import type { INestApplication, Type } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import type { NestExpressApplication } from "@nestjs/platform-express";

/** Loads only the adapter that `NEST_ADAPTER` names, so that the other adds nothing to start time or memory. */
export async function createApp(root: Type): Promise<INestApplication> {
  if (process.env.NEST_ADAPTER === "fastify") {
    const { FastifyAdapter } = await import("@nestjs/platform-fastify");
    return NestFactory.create(root, new FastifyAdapter(), { logger: false });
  }
  const app = await NestFactory.create<NestExpressApplication>(root, { logger: false });
  // No other server hashes its API answers or names itself.
  app.disable("etag");
  app.disable("x-powered-by");
  return app;
}
