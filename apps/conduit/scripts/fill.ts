// Fills a new database with made-up articles, and prints the token of a reader who follows a fifth of their authors.
//   DATA_DIR=/tmp/large SAMPLE_CONTENT=false bun scripts/fill.ts 100000
import { DwexFactory } from "@dwex/core";
import { Connection } from "@dwex/data";
import { AppModule } from "../src/app.module.ts";
import { articles, articleTags, favorites, follows, users } from "../src/database/schema.ts";
import { UsersService } from "../src/users/users.service.ts";

const AUTHORS = 200;
const TAGS = 20;
const BATCH = 1000;
const BODY = "Words to make an article of an ordinary length. ".repeat(40);

const total = Number(Bun.argv[2]);
if (!Number.isInteger(total) || total < 1) throw new Error("Give the number of articles, such as 100000.");

await using app = await DwexFactory.createApplicationContext(AppModule, { logger: ["error"] });
const connection = app.get(Connection);
const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
// The stamp is fixed so that, under one JWT_SECRET, one token reads databases of any size.
const account = (name: string) => ({
  username: name,
  handle: name,
  email: `${name}@example.invalid`,
  tokenStamp: "made up",
});

const reader = await connection.transaction(async () => {
  const accounts = connection.model(users);
  if ((await accounts.total()) > 0)
    throw new Error("This database is in use. Set a new DATA_DIR, and SAMPLE_CONTENT=false.");
  await accounts.create(range(1, AUTHORS).map((id) => ({ id, ...account(`author-${id}`) })));
  const reader = await accounts.createOne(account("reader"));
  await connection
    .model(follows)
    .create(range(1, AUTHORS / 5).map((n) => ({ followerId: reader.id, authorId: n * 5 })));

  for (let first = 1; first <= total; first += BATCH) {
    const ids = range(first, Math.min(first + BATCH - 1, total));
    await connection.model(articles).create(
      ids.map((id) => ({
        id,
        key: String(id),
        slug: `article-${id}`,
        authorId: (id % AUTHORS) + 1,
        title: `Article ${id}`,
        description: "One of many, made up to fill the database.",
        body: BODY,
      })),
    );
    const tagged = ids.flatMap((id) => [0, 1, 2].map((n) => ({ articleId: id, tag: `tag-${(id + n) % TAGS}` })));
    await connection.model(articleTags).create(tagged);
    await connection.model(favorites).create(ids.map((id) => ({ articleId: id, userId: ((id * 7) % AUTHORS) + 1 })));
  }
  return reader;
});
console.log(app.get(UsersService).present(reader).token);
