import { Auth, CurrentUser, Policy } from "@dwex/auth";
import { Implement, type Input } from "@dwex/contract/server";
import { Controller } from "@dwex/core";
import type { Account } from "../database/schema.ts";
import { articlesApi } from "./articles.contract.ts";
import { ArticlesService } from "./articles.service.ts";
import { FeedsService } from "./feeds.service.ts";

const AuthorOnly = Policy<Account>(async (account, context) => {
  const { authorId } = await context.resolve(ArticlesService).locate(context.getRequest().params.slug);
  return authorId === account.id;
});

@Controller()
export class ArticlesController {
  constructor(
    private readonly articles: ArticlesService,
    private readonly feeds: FeedsService,
  ) {}

  @Auth({ optional: true })
  @Implement(articlesApi.list)
  list({ query }: Input<typeof articlesApi.list>, @CurrentUser() viewer?: Account) {
    return this.feeds.list(query, viewer);
  }

  @Implement(articlesApi.feed)
  feed({ query }: Input<typeof articlesApi.feed>, @CurrentUser() reader: Account) {
    return this.feeds.followedBy(reader, query);
  }

  @Auth({ optional: true })
  @Implement(articlesApi.get)
  async get({ params }: Input<typeof articlesApi.get>, @CurrentUser() viewer?: Account) {
    return { article: await this.articles.get(params.slug, viewer) };
  }

  @Implement(articlesApi.create)
  async create({ body }: Input<typeof articlesApi.create>, @CurrentUser() author: Account) {
    return { article: await this.articles.create(body.article, author) };
  }

  @AuthorOnly
  @Implement(articlesApi.update)
  async update({ params, body }: Input<typeof articlesApi.update>, @CurrentUser() author: Account) {
    return { article: await this.articles.update(params.slug, body.article, author) };
  }

  @AuthorOnly
  @Implement(articlesApi.remove)
  remove({ params }: Input<typeof articlesApi.remove>) {
    return this.articles.remove(params.slug);
  }

  @Implement(articlesApi.favorite)
  async favorite({ params }: Input<typeof articlesApi.favorite>, @CurrentUser() reader: Account) {
    return { article: await this.articles.favorite(params.slug, reader) };
  }

  @Implement(articlesApi.unfavorite)
  async unfavorite({ params }: Input<typeof articlesApi.unfavorite>, @CurrentUser() reader: Account) {
    return { article: await this.articles.unfavorite(params.slug, reader) };
  }
}
