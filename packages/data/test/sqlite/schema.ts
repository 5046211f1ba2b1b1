import { relations, sql } from "drizzle-orm";
import { check, integer, primaryKey, real, sqliteTable, text } from "drizzle-orm/sqlite-core";

export const users = sqliteTable(
  "users",
  {
    id: integer().primaryKey({ autoIncrement: true }),
    name: text({ length: 40 }).notNull(),
    email: text("email_address").unique(),
    age: integer(),
    role: text({ enum: ["reader", "admin"] })
      .notNull()
      .default("reader"),
    secret: text().notNull().default("unset"),
  },
  (table) => [check("age_is_natural", sql`${table.age} >= 0`)],
);

export const posts = sqliteTable("posts", {
  id: integer().primaryKey({ autoIncrement: true }),
  title: text().notNull(),
  authorId: integer("author_id").references(() => users.id, { onDelete: "cascade" }),
  views: integer().notNull().default(0),
  score: real(),
  isDraft: integer("is_draft", { mode: "boolean" }).notNull().default(false),
  details: text({ mode: "json" }),
  publishedAt: integer("published_at", { mode: "timestamp_ms" }),
});

export const likes = sqliteTable(
  "likes",
  { userId: integer("user_id").notNull(), postId: integer("post_id").notNull(), stars: integer() },
  (table) => [primaryKey({ columns: [table.userId, table.postId] })],
);

export const postRelations = relations(posts, ({ one }) => ({
  author: one(users, { fields: [posts.authorId], references: [users.id] }),
}));
