import { ConfigModule, ConfigService, Module } from "@dwex/core";
import { DataModule } from "@dwex/data";
import { envSchema } from "./env.ts";
import { HealthController } from "./health.controller.ts";
import { NotesModule } from "./notes/notes.module.ts";
import * as schema from "./schema.ts";

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true, validationSchema: envSchema }),
    DataModule.forRootAsync({
      inject: [ConfigService],
      useFactory: (config: ConfigService) => ({ url: config.get("DATABASE_URL"), schema, migrations: "drizzle" }),
    }),
    NotesModule,
  ],
  controllers: [HealthController],
})
export class AppModule {}
