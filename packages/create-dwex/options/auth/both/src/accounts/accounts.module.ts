import { AuthModule, JwtModule } from "@dwex/auth";
import { ConfigService, Module } from "@dwex/core";
import { Connection } from "@dwex/data";
import { minutes, ThrottlerModule } from "@dwex/store";
import { users } from "../schema.ts";
import { AccountsController } from "./accounts.controller.ts";
import { AccountsService, type User } from "./accounts.service.ts";
import { tokenScheme } from "./token-scheme.ts";

@Module({
  imports: [
    JwtModule.registerAsync({
      inject: [ConfigService],
      useFactory: (config: ConfigService) => ({ secret: config.get("JWT_SECRET") }),
    }),
    AuthModule.forRootAsync({
      // Every route needs a user, unless it is marked @Public().
      denyByDefault: true,
      inject: [Connection],
      useFactory(connection: Connection) {
        async function loadUser({ sub }: { sub: string }): Promise<User | undefined> {
          const row = await connection.model(users).findOne({ id: Number(sub) });
          return row && { id: row.id, email: row.email };
        }
        return { schemes: { token: tokenScheme(loadUser) } };
      },
    }),
    ThrottlerModule.forRoot([{ ttl: minutes(1), limit: 10 }]),
  ],
  controllers: [AccountsController],
  providers: [AccountsService],
})
export class AccountsModule {}
