import { CurrentUser, Public } from "@dwex/auth";
import { Implement, type Input } from "@dwex/contract/server";
import { Controller, type DwexRequest, Req, UseGuards } from "@dwex/core";
import { ThrottlerGuard } from "@dwex/store";
import { accountsApi } from "./accounts.contract.ts";
import { AccountsService, TOKEN_SECONDS, type User } from "./accounts.service.ts";
import { TOKEN_COOKIE } from "./token-scheme.ts";

@Controller()
export class AccountsController {
  constructor(private readonly accounts: AccountsService) {}

  @Implement(accountsApi.me)
  me(_: Input<typeof accountsApi.me>, @CurrentUser() user: User) {
    return user;
  }

  @Implement(accountsApi.signUp)
  @Public()
  @UseGuards(ThrottlerGuard)
  async signUp({ body }: Input<typeof accountsApi.signUp>, @Req() req: DwexRequest) {
    giveToken(req, await this.accounts.signUp(body));
  }

  @Implement(accountsApi.signIn)
  @Public()
  @UseGuards(ThrottlerGuard)
  async signIn({ body }: Input<typeof accountsApi.signIn>, @Req() req: DwexRequest) {
    giveToken(req, await this.accounts.signIn(body));
  }

  @Implement(accountsApi.signOut)
  @Public()
  signOut(_: Input<typeof accountsApi.signOut>, @Req() req: DwexRequest) {
    req.res.clearCookie(TOKEN_COOKIE);
  }
}

function giveToken(req: DwexRequest, token: string) {
  const secure = req.secure || process.env.NODE_ENV === "production";
  req.res.cookie(TOKEN_COOKIE, token, { httpOnly: true, sameSite: "lax", secure, maxAge: TOKEN_SECONDS * 1000 });
}
