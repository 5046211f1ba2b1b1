import { Auth, CurrentUser } from "@dwex/auth";
import { Implement, type Input } from "@dwex/contract/server";
import { Controller } from "@dwex/core";
import type { Account } from "../database/schema.ts";
import { commentsApi } from "./comments.contract.ts";
import { CommentsService } from "./comments.service.ts";

@Controller()
export class CommentsController {
  constructor(private readonly comments: CommentsService) {}

  @Auth({ optional: true })
  @Implement(commentsApi.list)
  async list({ params }: Input<typeof commentsApi.list>, @CurrentUser() viewer?: Account) {
    return { comments: await this.comments.list(params.slug, viewer) };
  }

  @Implement(commentsApi.create)
  async create({ params, body }: Input<typeof commentsApi.create>, @CurrentUser() author: Account) {
    return { comment: await this.comments.create(params.slug, body.comment.body, author) };
  }

  @Implement(commentsApi.remove)
  remove({ params }: Input<typeof commentsApi.remove>, @CurrentUser() author: Account) {
    return this.comments.remove(params.slug, params.id, author);
  }
}
