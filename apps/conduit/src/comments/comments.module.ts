import { Module } from "@dwex/core";
import { ArticlesModule } from "../articles/articles.module.ts";
import { CommentsController } from "./comments.controller.ts";
import { CommentsService } from "./comments.service.ts";

@Module({
  imports: [ArticlesModule],
  controllers: [CommentsController],
  providers: [CommentsService],
  exports: [CommentsService],
})
export class CommentsModule {}
