import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { statSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../../../test/support/scratch.ts";
import { until } from "../../../test/support/until.ts";
import { realWorldClient } from "./realworld-client.ts";
import { startServer } from "./server.ts";

test("a first start needs no set-up, and a second keeps its secret and adds no samples", async () => {
  const settings = { DATA_DIR: join(scratch(), "not", "there"), SAMPLE_CONTENT: "true" };
  await using first = await startServer(settings);
  const { token } = await realWorldClient(first.url).signUp();
  await first.stop();
  expect(statSync(join(first.dataDir, "jwt-secret")).mode & 0o777).toBe(0o600);

  await using second = await startServer(settings);
  const { call } = realWorldClient(second.url);
  expect(await call("GetArticles", { token })).toMatchObject({ status: 200, articlesCount: 5 });
  const user = { email: "conduit@example.invalid", password: "password" };
  expect((await call("Login", { body: { user } })).status).toBe(401);
});

test("two instances that start together share one secret and one set of samples", async () => {
  const settings = { DATA_DIR: scratch(), SAMPLE_CONTENT: "true" };
  await using running = new AsyncDisposableStack();
  const starts = await Promise.allSettled([1, 2].map(async () => running.use(await startServer(settings))));
  expect(starts.map(({ reason }) => reason)).toEqual([undefined, undefined]);
  const [one, other] = starts.map(({ value }) => realWorldClient(value.url));
  const { token } = await one.signUp();
  expect(await other.call("GetArticles", { token })).toMatchObject({ status: 200, articlesCount: 5 });
});

test("a short secret stops the start and says so", async () => {
  await expect(startServer({ JWT_SECRET: "short" })).rejects.toThrow("The JWT secret is too short");
});

test("kill -9 under writes loses none that was acknowledged, and leaves none half done", async () => {
  const DATA_DIR = scratch();
  const acknowledged = [];
  let author;
  for (const round of [1, 2, 3]) {
    await using server = await startServer({ DATA_DIR });
    const { signUp, publish } = realWorldClient(server.url);
    author ??= await signUp();
    const writers = Array.from({ length: 8 }, async () => {
      while (true) acknowledged.push((await publish(author, { tagList: ["one", "two"] })).slug);
    });
    const ended = Promise.allSettled(writers);
    await until(() => acknowledged.length >= round * 40);
    await server.stop("SIGKILL");
    for (const { reason } of await ended) expect(reason.code).toMatch(/^(ECONN|Connection)/);
  }

  await using server = await startServer({ DATA_DIR });
  const { call } = realWorldClient(server.url);
  for (const slug of acknowledged) expect((await call("GetArticle", { slug })).article.tagList).toEqual(["one", "two"]);
  const counts = await Promise.all([{}, { tag: "one" }, { tag: "two" }].map((query) => call("GetArticles", { query })));
  expect(new Set(counts.map(({ articlesCount }) => articlesCount)).size).toBe(1);
  using database = new Database(join(DATA_DIR, "conduit.sqlite"), { readonly: true });
  expect(database.query("pragma integrity_check").values()).toEqual([["ok"]]);
});

test("a list takes three queries, however long its page", async () => {
  await using server = await startServer({ LOG_QUERIES: "true" });
  const { call, signUp, publish } = realWorldClient(server.url);
  const [{ token, username }, ...authors] = await Promise.all([1, 2, 3].map(() => signUp()));
  for (const author of authors) {
    await call("FollowUserByUsername", { token, username: author.username });
    for (let count = 0; count < 51; count++) {
      await call("CreateArticleFavorite", { token, slug: (await publish(author, { tagList: ["a", "b"] })).slug });
    }
  }

  /** The statements logged since the last call. The log trails the answers, so the query for tags marks its end. */
  async function newQueries() {
    await call("GetTags");
    await until(() => /from \S+tags\S+ order by.*\n/.test(server.output));
    const lines = server.output.split("\n").filter((line) => line.includes("Query"));
    server.output = "";
    return lines.length - 1;
  }

  await newQueries();
  const lists = [
    ["GetArticlesFeed"],
    ["GetArticles"],
    ["GetArticles", { tag: "a" }],
    ["GetArticles", { favorited: username }],
  ];
  for (const [operationId, filter] of lists) {
    for (const limit of [1, 20, 100, 5000]) {
      const { articles, articlesCount } = await call(operationId, { token, query: { ...filter, limit } });
      expect([articles.length, articlesCount, await newQueries()]).toEqual([Math.min(limit, 100), 102, 3]);
    }
  }
});
