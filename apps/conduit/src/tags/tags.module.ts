import { Module } from "@dwex/core";
import { TagsController } from "./tags.controller.ts";

@Module({ controllers: [TagsController] })
export class TagsModule {}
