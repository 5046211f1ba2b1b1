import { afterAll, afterEach, beforeAll, beforeEach, describe } from "bun:test";
import { join } from "node:path";
import { DwexFactory, Logger, Module } from "@dwex/core";
import { SQL } from "bun";
import { scratch } from "../../../test/support/scratch.ts";
import { serviceUrl } from "../../../test/support/services.ts";
import { Connection, DataModule, PostgresDatabase, SqliteDatabase } from "../src/index.ts";
import * as postgresql from "./postgresql/schema.ts";
import * as sqlite from "./sqlite/schema.ts";

export const server = await serviceUrl("postgres");

async function runAt(url, statements) {
  await using sql = new SQL(url, { max: 1 });
  await sql.unsafe(statements);
}

function recorder(lines) {
  const levels = ["log", "warn", "error", "debug"];
  return Object.fromEntries(levels.map((level) => [level, (message) => lines.push(`${level}: ${message}`)]));
}

/** Gives each test of the block an empty database, and closes the apps that it started. */
export function useDatabase(dialect) {
  const schema = { sqlite, postgresql }[dialect];
  const apps = [];
  const bench = {
    ...schema,
    dialect,
    url: "",
    migrations: join(import.meta.dir, dialect, "drizzle"),
    Database: dialect === "sqlite" ? SqliteDatabase : PostgresDatabase,
    logged: [],
    async start({ imports = [], providers, controllers, appOptions, ...options } = {}) {
      const data = DataModule.forRoot({
        url: bench.url,
        schema,
        migrations: bench.migrations,
        pool: { max: 3 },
        ...options,
      });
      @Module({ imports: [data, ...imports], providers, controllers })
      class App {}
      const app = await DwexFactory.create(App, { logger: recorder(bench.logged), ...appOptions });
      apps.push(app);
      await app.init();
      const connection = app.get(Connection);
      const [Users, Posts, Likes] = [schema.users, schema.posts, schema.likes].map((table) => connection.model(table));
      const db = app.get(bench.Database);
      const raw = (query) => (dialect === "sqlite" ? db.all(query) : db.execute(query).then((rows) => [...rows]));
      return { app, connection, db, raw, Users, Posts, Likes, logged: bench.logged };
    },
  };
  afterEach(async () => {
    await Promise.all(apps.splice(0).map((app) => app.close()));
    bench.logged = [];
    Logger.overrideLogger(true);
  });
  if (dialect === "sqlite") {
    beforeEach(() => {
      bench.url = join(scratch(), "data", "app.sqlite");
    });
    return bench;
  }
  const name = `dwex_data_${crypto.randomUUID().replaceAll("-", "")}`;
  beforeAll(async () => {
    await runAt(server, `create database ${name}`);
    await runAt(server, `alter database ${name} set synchronous_commit = off`);
    bench.url = new URL(`/${name}`, server).href;
  });
  beforeEach(() => runAt(bench.url, "drop schema if exists public, drizzle cascade; create schema public"));
  afterAll(() => runAt(server, `drop database ${name} with (force)`));
  return bench;
}

/** Runs one set of tests on both databases. */
export function onBoth(title, tests) {
  describe(`${title} on SQLite`, () => tests(useDatabase("sqlite")));
  describe.skipIf(!server)(`${title} on PostgreSQL`, () => tests(useDatabase("postgresql")));
}

/** What a promise, or a Drizzle query, rejects with. */
export async function failureOf(work) {
  return await Promise.resolve(work).then(
    (value) => Promise.reject(new Error(`It succeeded with ${Bun.inspect(value)}`)),
    (error) => error,
  );
}
