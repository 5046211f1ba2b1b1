import { Module } from "@dwex/core";
import { ArticlesController } from "./articles.controller.ts";
import { ArticlesService } from "./articles.service.ts";
import { FeedsService } from "./feeds.service.ts";

@Module({ controllers: [ArticlesController], providers: [ArticlesService, FeedsService], exports: [ArticlesService] })
export class ArticlesModule {}
