// Compiled by types.test.ts and never run.
import { expectTypeOf } from "bun:test";
import { eq, sql } from "drizzle-orm";
import {
  ALL_ROWS,
  CrudController,
  type Model,
  type PostgresDatabase,
  type Row,
  type SqliteDatabase,
  Transactional,
} from "../src/index.ts";
import * as postgresql from "./postgresql/schema.ts";
import * as sqlite from "./sqlite/schema.ts";

declare const users: Model<typeof sqlite.users>;
declare const posts: Model<typeof postgresql.posts>;
declare const likes: Model<typeof postgresql.likes>;
declare const sqliteDb: SqliteDatabase<typeof sqlite>;
declare const postgresDb: PostgresDatabase<typeof postgresql>;

expectTypeOf(await users.find({ $select: ["id", "age"] })).toEqualTypeOf<{ id: number; age: number | null }[]>();
expectTypeOf(await users.find()).toEqualTypeOf<Row<typeof sqlite.users>[]>();
expectTypeOf(await posts.create({ title: "t" })).toEqualTypeOf<{ identifiers: number[] }>();
expectTypeOf((await posts.get(1)).publishedAt).toEqualTypeOf<Date | null>();
expectTypeOf((await sqliteDb.query.posts.findFirst({ with: { author: true } }))?.author?.name).toEqualTypeOf<
  string | undefined
>();
expectTypeOf(await postgresDb.transaction((tx) => tx.$count(postgresql.users))).toEqualTypeOf<number>();

await likes.get({ userId: 1, postId: 2 });
await users.total({
  age: null,
  role: { $in: ["admin"], $like: "a%" },
  $or: [eq(sqlite.users.id, 1), { age: { $between: [1, 2] } }],
});
await posts.patch(ALL_ROWS, { views: sql`views + 1`, publishedAt: null });

// @ts-expect-error: no such column
await users.total({ nmae: "a" });
// @ts-expect-error: a value of the wrong type
await users.total({ age: { $gt: "1" } });
// @ts-expect-error: a pattern on a number
await users.total({ age: { $like: "1%" } });
// @ts-expect-error: not one of the enum's values
await users.patchOne(1, { role: "owner" });
// @ts-expect-error: name is required
await users.create({ age: 1 });
// @ts-expect-error: an identifier of the wrong type
await users.get("1");
// @ts-expect-error: a condition is required
await users.remove();
// @ts-expect-error: no such column
CrudController(sqlite.users, { hidden: ["password"] });

export class Service {
  // @ts-expect-error: the method would start to return a promise
  @Transactional()
  synchronous(): void {}
}
