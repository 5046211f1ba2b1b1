import { describe, expect, test } from "bun:test";
import { Controller } from "@dwex/core";
import { sql } from "drizzle-orm";
import * as pg from "drizzle-orm/pg-core";
import * as sqlite from "drizzle-orm/sqlite-core";
import { failureOf, server, useDatabase } from "../../test/databases.ts";
import { serve } from "../../test/serve.ts";
import { CrudController } from "../index.ts";

/** `columns` is `{ key: [builder, a value that fits, ...values that do not] }`. */
async function roundTrip(bench, makeTable, columns, ownDefinitions) {
  const table = makeTable(
    "things",
    Object.fromEntries(Object.entries(columns).map(([key, [builder]]) => [key, builder])),
  );
  @Controller()
  class Things extends CrudController(table) {}
  const { raw, send } = await serve(bench, { controllers: [Things], migrations: undefined });
  const definitions = Object.keys(columns).map(
    (key) => `"${key}" ${table[key].getSQLType()} ${ownDefinitions[key] ?? ""}`,
  );
  await raw(sql.raw(`create table things (${definitions})`));

  const body = Object.fromEntries(Object.entries(columns).map(([key, [, fitting]]) => [key, fitting]));
  const [status, row] = await send("POST /", body);
  expect([status, row]).toEqual([201, { ...row, ...JSON.parse(JSON.stringify(body)) }]);
  expect(await send(`PUT /${row.id}`, row)).toEqual([200, row]);
  for (const [key, [, , ...misfits]] of Object.entries(columns)) {
    for (const misfit of misfits) {
      expect([key, misfit, (await send(`PATCH /${row.id}`, { [key]: misfit }))[0]]).toEqual([key, misfit, 400]);
    }
  }
  expect(await send(`GET /${row.id}`)).toEqual([200, row]);
  return row;
}

describe("SQLite's column types", () => {
  const bench = useDatabase("sqlite");

  test("make the round trip through JSON, and refuse what does not fit", async () => {
    const columns = {
      id: [sqlite.text().primaryKey(), "a-slug", "another"],
      bytes: [sqlite.blob({ mode: "buffer" }), "AAH/", "*", 1],
      huge: [sqlite.blob({ mode: "bigint" }), "123456789012345678901234567890", 1, "1.5"],
      moment: [sqlite.integer({ mode: "timestamp" }), "2030-01-31T12:00:00.000Z", 0, "2030-13-01T00:00:00Z"],
      whole: [sqlite.integer(), Number.MAX_SAFE_INTEGER, 2 ** 53, "1"],
      twice: [sqlite.integer().generatedAlwaysAs(sql`2`), undefined, 1],
    };
    const row = await roundTrip(bench, sqlite.sqliteTable, columns, { twice: "generated always as (2)" });
    expect(row.twice).toBe(2);
  });

  test("a bigint, which is stored as text, cannot be sorted or compared for size", async () => {
    const table = sqlite.sqliteTable("things", {
      id: sqlite.integer().primaryKey(),
      huge: sqlite.blob({ mode: "bigint" }),
    });
    @Controller()
    class Things extends CrudController(table, { filter: ["huge"] }) {}
    const { connection, send } = await serve(bench, { controllers: [Things], migrations: undefined });
    expect((await send("GET /?huge[$gt]=5"))[0]).toBe(400);
    for (const query of [{ $sort: "huge" }, { $where: { huge: { $between: [5n, 10n] } } }]) {
      expect((await failureOf(connection.model(table).find(query))).code).toBe("DWEX_UNSUPPORTED_OPERATOR");
    }
    expect(() => CrudController(table, { sort: ["huge"] })).toThrow("10 before 9");
  });
});

describe.skipIf(!server)("PostgreSQL's column types", () => {
  const bench = useDatabase("postgresql");

  test("make the round trip through JSON, and refuse what does not fit", async () => {
    const columns = {
      id: [pg.uuid().primaryKey().defaultRandom(), undefined],
      serial: [pg.integer().generatedAlwaysAsIdentity(), undefined, 1],
      other: [pg.uuid(), crypto.randomUUID(), "nope"],
      small: [pg.smallint(), -32768, 32768],
      safe: [pg.bigint({ mode: "number" }), Number.MAX_SAFE_INTEGER, 0.5],
      huge: [pg.bigint({ mode: "bigint" }), "9223372036854775807", "9223372036854775808", "-9223372036854775809", 1],
      price: [pg.numeric({ precision: 5, scale: 2 }), "123.45", "1234.5", "NaN", 1],
      float: [pg.real(), 0.5, 1e300],
      day: [pg.date(), "2030-01-31", "2030-02-30"],
      moment: [pg.timestamp(), "2030-01-31T12:00:00.001Z", "2030-01-31"],
      clock: [pg.time(), "12:30:00", "noon"],
      address: [pg.inet(), "192.0.2.1", "here"],
      tags: [pg.text().array(), ['a,"b"', "{c}\\", "NULL", ""], "a", [1]],
      grid: [pg.integer().array().array(), [[1], [2]], [[1], [2, 3]], [1]],
      counts: [pg.integer().array(), [1, 2], [0.5]],
      noCounts: [pg.integer().array(), []],
      weights: [pg.real().array(), [0.5]],
      spot: [pg.point(), [1.5, 2], [1]],
      place: [pg.point({ mode: "xy" }), { x: 1, y: 2 }, "a", { x: 1 }],
      document: [pg.json(), { a: [null] }],
    };
    const definitions = { id: "primary key default gen_random_uuid()", serial: "generated always as identity" };
    expect((await roundTrip(bench, pg.pgTable, columns, definitions)).serial).toBe(1);
  });
});
