import { CurrentUser, Public } from "@dwex/auth";
import { Body, Controller, Get, HttpCode, Post, ResponseSchema, UseGuards } from "@dwex/core";
import { ThrottlerGuard } from "@dwex/store";
import * as v from "valibot";
import { AccountsService, type User } from "./accounts.service.ts";
import { Credentials } from "./credentials.ts";

const Token = v.object({ token: v.string() });

@Controller("account")
export class AccountsController {
  constructor(private readonly accounts: AccountsService) {}

  @Post("sign-up")
  @Public()
  @UseGuards(ThrottlerGuard)
  @ResponseSchema(201, Token)
  async signUp(@Body({ schema: Credentials }) credentials: Credentials) {
    return { token: await this.accounts.signUp(credentials) };
  }

  @Post("sign-in")
  @Public()
  @UseGuards(ThrottlerGuard)
  @HttpCode(200)
  @ResponseSchema(200, Token)
  async signIn(@Body({ schema: Credentials }) credentials: Credentials) {
    return { token: await this.accounts.signIn(credentials) };
  }

  @Get()
  @ResponseSchema(200, v.object({ email: v.string() }))
  me(@CurrentUser() user: User) {
    return user;
  }
}
