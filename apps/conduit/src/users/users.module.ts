import { JwtModule } from "@dwex/auth";
import { ConfigService, type DwexRequest, Module } from "@dwex/core";
import { minutes, ThrottlerModule } from "@dwex/store";
import type { Config } from "../settings.ts";
import { storedSecret } from "./stored-secret.ts";
import { UsersController } from "./users.controller.ts";
import { UsersService } from "./users.service.ts";

/** With the address in it, nobody can lock another person out by guessing at their account. */
function addressAndAccount({ ip, user, body }: DwexRequest): string {
  const email: unknown = user?.email ?? body?.user?.email;
  return `${ip} ${typeof email === "string" ? email.trim().toLowerCase().slice(0, 254) : ""}`;
}

@Module({
  imports: [
    JwtModule.registerAsync({
      inject: [ConfigService],
      useFactory: (config: Config) => ({
        secret: config.get("JWT_SECRET") ?? storedSecret(config.get("DATA_DIR")),
        signOptions: { expiresIn: "7d" },
      }),
    }),
    // For the routes that hash a password, which is slow on purpose.
    ThrottlerModule.forRoot({
      errorMessage: "too many attempts; try again in a minute",
      throttlers: [
        { name: "address", limit: 300, ttl: minutes(1) },
        { name: "account", limit: 20, ttl: minutes(1), getTracker: addressAndAccount },
      ],
    }),
  ],
  controllers: [UsersController],
  providers: [UsersService],
  exports: [UsersService],
})
export class UsersModule {}
