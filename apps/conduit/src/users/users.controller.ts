import { CurrentUser, Public } from "@dwex/auth";
import { Implement, type Input } from "@dwex/contract/server";
import { Controller, Header, UseGuards } from "@dwex/core";
import { ThrottlerGuard } from "@dwex/store";
import type { Account } from "../database/schema.ts";
import { usersApi } from "./users.contract.ts";
import { UsersService } from "./users.service.ts";

/** For an answer that holds a token. */
const NoStore = Header("cache-control", "no-store");

@Controller()
export class UsersController {
  constructor(private readonly users: UsersService) {}

  @Public()
  @UseGuards(ThrottlerGuard)
  @NoStore
  @Implement(usersApi.register)
  async register({ body }: Input<typeof usersApi.register>) {
    return { user: this.users.present(await this.users.register(body.user)) };
  }

  @Public()
  @UseGuards(ThrottlerGuard)
  @NoStore
  @Implement(usersApi.login)
  async login({ body }: Input<typeof usersApi.login>) {
    return { user: this.users.present(await this.users.login(body.user)) };
  }

  @NoStore
  @Implement(usersApi.current)
  current(_: Input<typeof usersApi.current>, @CurrentUser() account: Account) {
    return { user: this.users.present(account) };
  }

  @UseGuards(ThrottlerGuard)
  @NoStore
  @Implement(usersApi.update)
  async update({ body }: Input<typeof usersApi.update>, @CurrentUser() account: Account) {
    return { user: this.users.present(await this.users.update(account, body.user)) };
  }
}
