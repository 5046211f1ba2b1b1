import { relations, sql } from "drizzle-orm";
import {
  boolean,
  check,
  doublePrecision,
  integer,
  jsonb,
  pgTable,
  primaryKey,
  serial,
  text,
  timestamp,
  varchar,
} from "drizzle-orm/pg-core";

export const users = pgTable(
  "users",
  {
    id: serial().primaryKey(),
    name: varchar({ length: 40 }).notNull(),
    email: text("email_address").unique(),
    age: integer(),
    role: text({ enum: ["reader", "admin"] })
      .notNull()
      .default("reader"),
    secret: text().notNull().default("unset"),
  },
  (table) => [check("age_is_natural", sql`${table.age} >= 0`)],
);

export const posts = pgTable("posts", {
  id: serial().primaryKey(),
  title: text().notNull(),
  authorId: integer("author_id").references(() => users.id, { onDelete: "cascade" }),
  views: integer().notNull().default(0),
  score: doublePrecision(),
  isDraft: boolean("is_draft").notNull().default(false),
  details: jsonb(),
  publishedAt: timestamp("published_at", { withTimezone: true }),
});

export const likes = pgTable(
  "likes",
  { userId: integer("user_id").notNull(), postId: integer("post_id").notNull(), stars: integer() },
  (table) => [primaryKey({ columns: [table.userId, table.postId] })],
);

export const postRelations = relations(posts, ({ one }) => ({
  author: one(users, { fields: [posts.authorId], references: [users.id] }),
}));
