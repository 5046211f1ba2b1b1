import { Auth, CurrentUser } from "@dwex/auth";
import { Implement, type Input } from "@dwex/contract/server";
import { Controller } from "@dwex/core";
import type { Account } from "../database/schema.ts";
import { profilesApi } from "./profiles.contract.ts";
import { ProfilesService } from "./profiles.service.ts";

@Controller()
export class ProfilesController {
  constructor(private readonly profiles: ProfilesService) {}

  @Auth({ optional: true })
  @Implement(profilesApi.get)
  async get({ params }: Input<typeof profilesApi.get>, @CurrentUser() viewer?: Account) {
    return { profile: await this.profiles.get(params.username, viewer) };
  }

  @Implement(profilesApi.follow)
  async follow({ params }: Input<typeof profilesApi.follow>, @CurrentUser() follower: Account) {
    return { profile: await this.profiles.follow(params.username, follower) };
  }

  @Implement(profilesApi.unfollow)
  async unfollow({ params }: Input<typeof profilesApi.unfollow>, @CurrentUser() follower: Account) {
    return { profile: await this.profiles.unfollow(params.username, follower) };
  }
}
