import { type AnySQLiteColumn, index, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";

const id = () => integer().primaryKey({ autoIncrement: true });

/** A row that goes when the one that it refers to does. */
const partOf = (owner: () => AnySQLiteColumn) => integer().notNull().references(owner, { onDelete: "cascade" });

/** Kept by the triggers of drizzle/0001_counters.sql, so that no page has to count rows. */
const counter = () => integer().notNull().default(0);

const timestamp = () =>
  text()
    .notNull()
    .$defaultFn(() => new Date().toISOString());

export const users = sqliteTable("users", {
  id: id(),
  username: text().notNull(),
  /** The username without its case, so that Jane and jane are one person. */
  handle: text().notNull().unique(),
  email: text().notNull().unique(),
  /** Null for the sample accounts, to which nobody can sign in. */
  passwordHash: text(),
  /** Every token carries it, so a new one ends them all. */
  tokenStamp: text()
    .notNull()
    .$defaultFn(() => crypto.randomUUID()),
  bio: text().notNull().default(""),
  image: text().notNull().default(""),
  articlesCount: counter(),
});

export const follows = sqliteTable(
  "follows",
  { followerId: partOf(() => users.id), authorId: partOf(() => users.id) },
  (table) => [primaryKey({ columns: [table.followerId, table.authorId] })],
);

export const articles = sqliteTable(
  "articles",
  {
    id: id(),
    /** The end of the slug, which stays when the title changes. */
    key: text().notNull().unique(),
    slug: text().notNull(),
    authorId: partOf(() => users.id),
    title: text().notNull(),
    description: text().notNull(),
    favoritesCount: counter(),
    createdAt: timestamp(),
    updatedAt: timestamp(),
    // Last, because SQLite reads a row from its start and lists do not want this.
    body: text().notNull(),
  },
  (table) => [
    index("articles_by_author").on(table.authorId),
    // The table is in this order too, but skipping to a late page through it would read every body on the way.
    index("articles_by_age").on(table.id),
  ],
);

export const tags = sqliteTable("tags", { name: text().primaryKey(), articlesCount: counter() }, (table) => [
  index("tags_by_use").on(table.articlesCount, table.name),
]);

export const articleTags = sqliteTable(
  "article_tags",
  { articleId: partOf(() => articles.id), tag: text().notNull() },
  (table) => [
    primaryKey({ columns: [table.articleId, table.tag] }),
    index("articles_by_tag").on(table.tag, table.articleId),
  ],
);

export const favorites = sqliteTable(
  "favorites",
  { userId: partOf(() => users.id), articleId: partOf(() => articles.id) },
  (table) => [
    primaryKey({ columns: [table.userId, table.articleId] }),
    index("favorites_by_article").on(table.articleId),
  ],
);

export const comments = sqliteTable(
  "comments",
  {
    id: id(),
    articleId: partOf(() => articles.id),
    authorId: partOf(() => users.id),
    createdAt: timestamp(),
    body: text().notNull(),
  },
  (table) => [index("comments_by_article").on(table.articleId)],
);

/** A user as the server knows them: what `@CurrentUser()` gives. */
export type Account = typeof users.$inferSelect;
