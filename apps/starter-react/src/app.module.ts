import { ConfigModule, Module, ServeStaticModule } from "@dwex/core";
import { envSchema } from "./env.ts";
import { HealthController } from "./health.controller.ts";
import { NotesModule } from "./notes/notes.module.ts";

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true, validationSchema: envSchema }),
    ServeStaticModule.forRoot({ rootPath: "dist/client", spa: true, cache: "fingerprinted" }),
    NotesModule,
  ],
  controllers: [HealthController],
})
export class AppModule {}
