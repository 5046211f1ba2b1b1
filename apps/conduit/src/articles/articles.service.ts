import { Injectable, NotFoundException } from "@dwex/core";
import { SqliteDatabase, Transactional } from "@dwex/data";
import { and, eq } from "drizzle-orm";
import { type Account, articles, articleTags, favorites, users } from "../database/schema.ts";
import { tagName } from "../tags/tag-name.ts";
import type { Article, ArticleChanges, NewArticle } from "./articles.contract.ts";
import { keyIn, newKey, slugOf } from "./slug.ts";
import { summaryColumns } from "./summary-columns.ts";

@Injectable()
export class ArticlesService {
  constructor(private readonly db: SqliteDatabase) {}

  async get(slug: string, viewer: Account | undefined): Promise<Article> {
    const rows = await this.db
      .select({ ...summaryColumns(viewer), body: articles.body })
      .from(articles)
      .innerJoin(users, eq(users.id, articles.authorId))
      .where(hasSlug(slug));
    return theOne(rows);
  }

  /** Which article a slug names, and whose it is. */
  async locate(slug: string): Promise<{ id: number; authorId: number }> {
    const { id, authorId } = articles;
    return theOne(await this.db.select({ id, authorId }).from(articles).where(hasSlug(slug)));
  }

  @Transactional()
  async create({ tagList = [], ...content }: NewArticle, author: Account): Promise<Article> {
    const key = newKey();
    const now = new Date().toISOString();
    const row = { ...content, key, slug: slugOf(content.title, key), createdAt: now, updatedAt: now };
    const { id } = theOne(
      await this.db
        .insert(articles)
        .values({ ...row, authorId: author.id })
        .returning({ id: articles.id }),
    );
    await this.setTags(id, tagList);
    return this.get(key, author);
  }

  @Transactional()
  async update(slug: string, { tagList, ...content }: ArticleChanges, author: Account): Promise<Article> {
    const { id } = await this.locate(slug);
    const renamed = content.title && { slug: slugOf(content.title, keyIn(slug)) };
    await this.db
      .update(articles)
      .set({ ...content, ...renamed, updatedAt: new Date().toISOString() })
      .where(eq(articles.id, id));
    if (tagList) await this.setTags(id, tagList);
    return this.get(slug, author);
  }

  async remove(slug: string): Promise<void> {
    await this.db.delete(articles).where(hasSlug(slug));
  }

  @Transactional()
  async favorite(slug: string, reader: Account): Promise<Article> {
    const { id } = await this.locate(slug);
    await this.db.insert(favorites).values({ userId: reader.id, articleId: id }).onConflictDoNothing();
    return this.get(slug, reader);
  }

  async unfavorite(slug: string, reader: Account): Promise<Article> {
    const { id } = await this.locate(slug);
    await this.db.delete(favorites).where(and(eq(favorites.userId, reader.id), eq(favorites.articleId, id)));
    return this.get(slug, reader);
  }

  private async setTags(articleId: number, tagList: string[]): Promise<void> {
    const names = [...new Set(tagList.map(tagName))].filter(Boolean);
    await this.db.delete(articleTags).where(eq(articleTags.articleId, articleId));
    if (names.length > 0) await this.db.insert(articleTags).values(names.map((tag) => ({ articleId, tag })));
  }
}

function hasSlug(slug: string) {
  return eq(articles.key, keyIn(slug));
}

function theOne<Row>([row]: Row[]): Row {
  if (!row) throw new NotFoundException("article not found");
  return row;
}
