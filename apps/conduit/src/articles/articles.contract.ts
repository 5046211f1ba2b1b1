import { defineContract } from "@dwex/contract";
import * as v from "valibot";
import { Errors, fields, hasAChange, line, prose, refusals, Timestamp, text, wholeNumber } from "../api/fields.ts";
import { Profile } from "../profiles/profiles.contract.ts";

export const MAX_PAGE_SIZE = 100;

const TagList = v.pipe(v.array(text(60), "must be a list"), v.maxLength(20, "is too long (at most 20 tags)"));
const NewArticle = fields({
  title: line(200),
  description: line(500),
  body: prose(100_000),
  tagList: v.optional(TagList),
});
const ArticleChanges = v.partial(NewArticle);

const Page = v.object({
  offset: v.optional(wholeNumber(0), 0),
  limit: v.optional(v.pipe(wholeNumber(1), v.description(`A page has at most ${MAX_PAGE_SIZE} articles.`)), 20),
});
const ArticleQuery = v.object({
  tag: v.optional(text(200)),
  author: v.optional(text(200)),
  favorited: v.optional(text(200)),
  ...Page.entries,
});

const ArticleSummary = v.object({
  slug: v.string(),
  title: v.string(),
  description: v.string(),
  tagList: v.array(v.string()),
  createdAt: Timestamp,
  updatedAt: Timestamp,
  favorited: v.boolean(),
  favoritesCount: v.pipe(v.number(), v.integer()),
  author: Profile,
});
const Article = v.object({ ...ArticleSummary.entries, body: v.string() });
const ArticleList = v.object({ articles: v.array(ArticleSummary), articlesCount: v.pipe(v.number(), v.integer()) });

export type NewArticle = v.InferOutput<typeof NewArticle>;
export type ArticleChanges = v.InferOutput<typeof ArticleChanges>;
export type Page = v.InferOutput<typeof Page>;
export type ArticleQuery = v.InferOutput<typeof ArticleQuery>;
export type ArticleSummary = v.InferOutput<typeof ArticleSummary>;
export type Article = v.InferOutput<typeof Article>;
export type ArticleList = v.InferOutput<typeof ArticleList>;

const OneArticle = v.object({ article: Article });
const tags = ["Articles"];
const bySlug = { 200: OneArticle, 401: Errors, 404: Errors };

export const articlesApi = defineContract({
  list: {
    method: "GET",
    path: "/articles",
    summary: "The newest articles",
    tags,
    query: ArticleQuery,
    responses: { 200: ArticleList, ...refusals },
  },
  feed: {
    method: "GET",
    path: "/articles/feed",
    summary: "The newest articles of the users you follow",
    tags,
    query: Page,
    responses: { 200: ArticleList, ...refusals },
  },
  get: { method: "GET", path: "/articles/:slug", summary: "An article", tags, responses: bySlug },
  create: {
    method: "POST",
    path: "/articles",
    summary: "Publish an article",
    tags,
    body: fields({ article: NewArticle }),
    responses: { 201: OneArticle, ...refusals },
  },
  update: {
    method: "PUT",
    path: "/articles/:slug",
    summary: "Change your article",
    description: "A new title gives a new slug. The old slug still finds the article.",
    tags,
    body: fields({
      article: v.pipe(
        ArticleChanges,
        v.check((changes) => hasAChange(changes), "needs at least one field"),
      ),
    }),
    responses: { ...bySlug, 403: Errors, 422: Errors },
  },
  remove: {
    method: "DELETE",
    path: "/articles/:slug",
    summary: "Delete your article",
    tags,
    responses: { 204: null, 401: Errors, 403: Errors, 404: Errors },
  },
  favorite: {
    method: "POST",
    path: "/articles/:slug/favorite",
    summary: "Add an article to your favorites",
    tags: ["Favorites"],
    responses: bySlug,
  },
  unfavorite: {
    method: "DELETE",
    path: "/articles/:slug/favorite",
    summary: "Take an article out of your favorites",
    tags: ["Favorites"],
    responses: bySlug,
  },
});
