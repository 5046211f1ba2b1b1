import { AuthModule, bearerScheme } from "@dwex/auth";
import { ContractModule } from "@dwex/contract/server";
import { ConfigModule, Module, ServeStaticModule } from "@dwex/core";
import { contract } from "./api/contract.ts";
import { ArticlesModule } from "./articles/articles.module.ts";
import { CommentsModule } from "./comments/comments.module.ts";
import { DatabaseModule } from "./database/database.module.ts";
import { ErrorsModule } from "./errors/errors.module.ts";
import { HealthController } from "./health.controller.ts";
import { ProfilesModule } from "./profiles/profiles.module.ts";
import { SamplesModule } from "./samples/samples.module.ts";
import { Settings } from "./settings.ts";
import { TagsModule } from "./tags/tags.module.ts";
import { UsersModule } from "./users/users.module.ts";
import { type Claims, UsersService } from "./users/users.service.ts";

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true, validationSchema: Settings }),
    DatabaseModule,
    AuthModule.forRootAsync({
      denyByDefault: true,
      imports: [UsersModule],
      inject: [UsersService],
      useFactory: (users: UsersService) => ({
        schemes: { Token: bearerScheme<Claims>({ prefix: "Token", loadUser: (claims) => users.holderOf(claims) }) },
      }),
    }),
    ContractModule.register(contract),
    ServeStaticModule.forRoot({ rootPath: "dist/client", spa: true, cache: "fingerprinted" }),
    ErrorsModule,
    UsersModule,
    ProfilesModule,
    ArticlesModule,
    CommentsModule,
    TagsModule,
    SamplesModule,
  ],
  controllers: [HealthController],
})
export class AppModule {}
