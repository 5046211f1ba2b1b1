import { printable } from "@dwex/core/internal";
import { type Column, getTableColumns, getTableName, is, Table } from "drizzle-orm";
import { PgTable, getTableConfig as postgresConfig } from "drizzle-orm/pg-core";
import { SQLiteTable, getTableConfig as sqliteConfig } from "drizzle-orm/sqlite-core";
import { DIALECT_NAMES, type Dialect } from "../drivers/driver.ts";
import { failure } from "../errors.ts";

/** What a model needs to know of its table. */
export interface Shape {
  readonly table: Table;
  readonly name: string;
  /** By key, which is the name in TypeScript and not in SQL. */
  readonly columns: ReadonlyMap<string, Column>;
  /** The keys that identify a row: none, one or several. */
  readonly identity: readonly string[];
  /** The same, unless the `id` option names another column. */
  readonly primaryKey: readonly string[];
}

export function assertTable(table: unknown, taker: string): void {
  if (is(table, Table)) return;
  throw failure(
    "DWEX_INVALID_MODEL",
    `${taker} was given ${table === undefined ? "undefined" : "something"} in place of a Drizzle table.`,
    "Give it what sqliteTable() or pgTable() returned. After an import cycle, move the table to a file of its own.",
  );
}

export function assertDialect(table: Table, dialect: Dialect, connection: string): void {
  assertTable(table, "A model");
  if (dialect === "sqlite" ? is(table, SQLiteTable) : is(table, PgTable)) return;
  throw failure(
    "DWEX_WRONG_DIALECT",
    `The table ${getTableName(table)} is not a ${DIALECT_NAMES[dialect]} table, but the connection "${connection}" is to ${DIALECT_NAMES[dialect]}.`,
    `Correct the url, which means SQLite when it is not set, or declare the table with ${dialect === "sqlite" ? "sqliteTable" : "pgTable"}().`,
  );
}

export function shapeOf(table: Table, id?: string): Shape {
  const columns = new Map(Object.entries(getTableColumns(table)));
  const config = is(table, PgTable) ? postgresConfig(table) : sqliteConfig(table as SQLiteTable);
  // PostgreSQL's composite keys hold copies of the columns, so they are matched by name.
  const composite = config.primaryKeys[0]?.columns.map((column) => column.name) ?? [];
  const primary = [...columns].filter(([, column]) => column.primary || composite.includes(column.name));
  const primaryKey = primary.map(([key]) => key);
  const identity = id === undefined ? primaryKey : [id];
  const shape = { table, name: getTableName(table), columns, identity, primaryKey };
  for (const key of identity) columnOf(shape, key);
  return shape;
}

export function columnOf({ name, columns }: Shape, key: unknown): Column {
  const column = columns.get(key as string);
  if (column) return column;
  throw failure(
    "DWEX_INVALID_QUERY",
    `${name} has no column ${quote(key)}.`,
    `Use one of: ${[...columns.keys()].join(", ")}.`,
  );
}

export function identityOf({ name, identity }: Shape): readonly string[] {
  if (identity.length > 0) return identity;
  throw failure(
    "DWEX_INVALID_MODEL",
    `${name} has no primary key, so its rows cannot be told apart.`,
    'Give the table one, or name a unique column with { id: "column" }.',
  );
}

/** Whether the database computes the column, and refuses a value for it. */
export function isGenerated(column: Column): boolean {
  return column.generated !== undefined || column.generatedIdentity?.type === "always";
}

/** SQLite keeps a `bigint` as its digits in a blob, where 10 comes before 9. */
export function hasOrder(column: Column): boolean {
  return column.columnType !== "SQLiteBigInt";
}

export function assertOrder(shape: Shape, key: string): void {
  if (hasOrder(columnOf(shape, key))) return;
  throw failure(
    "DWEX_UNSUPPORTED_OPERATOR",
    `SQLite would order ${shape.name}.${key} as text, with 10 before 9, since it is a blob.`,
    "Make it an integer column, or compare it for equality alone.",
  );
}

/** A name that may have come from a user, fit for a message. */
export function quote(name: unknown): string {
  return `"${printable(String(name).slice(0, 60))}"`;
}
