import { Module } from "@dwex/core";
import { ProfilesController } from "./profiles.controller.ts";
import { ProfilesService } from "./profiles.service.ts";

@Module({ controllers: [ProfilesController], providers: [ProfilesService] })
export class ProfilesModule {}
