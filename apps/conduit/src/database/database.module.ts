import { join } from "node:path";
import { ConfigService, Module } from "@dwex/core";
import { DataModule } from "@dwex/data";
import type { Config } from "../settings.ts";
import * as schema from "./schema.ts";

@Module({
  imports: [
    DataModule.forRootAsync({
      inject: [ConfigService],
      useFactory: (config: Config) => ({
        url: join(config.get("DATA_DIR"), "conduit.sqlite"),
        schema,
        casing: "snake_case",
        migrations: "drizzle",
        logger: config.get("LOG_QUERIES"),
      }),
    }),
  ],
})
export class DatabaseModule {}
