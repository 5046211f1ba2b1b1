import { Injectable } from "@dwex/core";
import { SqliteDatabase } from "@dwex/data";
import { and, count, desc, eq, inArray, type SQLWrapper, sum } from "drizzle-orm";
import { type Account, articles, articleTags, favorites, follows, tags, users } from "../database/schema.ts";
import { tagName } from "../tags/tag-name.ts";
import { handleOf } from "../users/handle.ts";
import { type ArticleList, type ArticleQuery, MAX_PAGE_SIZE, type Page } from "./articles.contract.ts";
import { summaryColumns } from "./summary-columns.ts";

/** Ids rise with time, so this is newest first, and each index already holds that order. */
interface NewestIds {
  limit(size: number): { offset(skipped: number): SQLWrapper };
}

/** Lists of articles. Each takes two queries whatever its size: one for the page and one for the total. */
@Injectable()
export class FeedsService {
  constructor(private readonly db: SqliteDatabase) {}

  async list(query: ArticleQuery, viewer: Account | undefined): Promise<ArticleList> {
    return {
      articles: await this.summaries(this.matching(query), query, viewer),
      articlesCount: await this.total(query),
    };
  }

  async followedBy(reader: Account, page: Page): Promise<ArticleList> {
    const authors = this.db.select({ id: follows.authorId }).from(follows).where(eq(follows.followerId, reader.id));
    const ids = this.db
      .select({ id: articles.id })
      .from(articles)
      .where(inArray(articles.authorId, authors))
      .orderBy(desc(articles.id));
    const [counted] = await this.db
      .select({ total: sum(users.articlesCount) })
      .from(users)
      .where(inArray(users.id, authors));
    return { articles: await this.summaries(ids, page, reader), articlesCount: Number(counted?.total ?? 0) };
  }

  /** The page is picked from indexes first, so that rows which the offset skips are never read or joined. */
  private summaries(ids: NewestIds, { limit, offset }: Page, viewer: Account | undefined) {
    return this.db
      .select(summaryColumns(viewer))
      .from(articles)
      .innerJoin(users, eq(users.id, articles.authorId))
      .where(inArray(articles.id, ids.limit(Math.min(limit, MAX_PAGE_SIZE)).offset(offset)))
      .orderBy(desc(articles.id));
  }

  private matching({ tag, author, favorited }: ArticleQuery) {
    const query = this.db.select({ id: articles.id }).from(articles).$dynamic();
    if (author) query.where(eq(articles.authorId, this.idOf(author)));
    if (tag)
      query.innerJoin(articleTags, and(eq(articleTags.articleId, articles.id), eq(articleTags.tag, tagName(tag))));
    if (favorited) {
      query.innerJoin(favorites, and(eq(favorites.articleId, articles.id), eq(favorites.userId, this.idOf(favorited))));
    }
    // The three are equal, but SQLite walks an index in order only when its own column is named.
    return query.orderBy(desc(favorited ? favorites.articleId : tag && !author ? articleTags.articleId : articles.id));
  }

  private async total(query: ArticleQuery): Promise<number> {
    const [counted] = await this.counter(query);
    return counted?.total ?? 0;
  }

  /** The lists that grow with the site have a stored count. The others are bounded by what one person has done. */
  private counter(query: ArticleQuery): PromiseLike<{ total: number }[]> {
    const { tag, author, favorited } = query;
    if (author || favorited) return this.db.select({ total: count() }).from(this.matching(query).as("matching"));
    if (!tag) return this.db.select({ total: count() }).from(articles);
    return this.db
      .select({ total: tags.articlesCount })
      .from(tags)
      .where(eq(tags.name, tagName(tag)));
  }

  private idOf(username: string) {
    return this.db
      .select({ id: users.id })
      .from(users)
      .where(eq(users.handle, handleOf(username)));
  }
}
