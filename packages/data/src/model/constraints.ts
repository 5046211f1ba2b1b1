import { BadRequestException, ConflictException } from "@dwex/core";
import { type Any, isObject } from "@dwex/core/internal";
import { toCamelCase, toSnakeCase } from "drizzle-orm/casing";
import type { Shape } from "./shape.ts";

/** A rule of the database that a write broke. */
export interface ConstraintViolation {
  kind: "unique" | "foreign key" | "not null" | "check";
  /** By their names in SQL. Empty where the database does not say. */
  columns: string[];
}

/** SQLite's extended result codes, and PostgreSQL's SQLSTATEs. */
const KINDS = new Map<unknown, ConstraintViolation["kind"]>([
  ["SQLITE_CONSTRAINT_UNIQUE", "unique"],
  ["SQLITE_CONSTRAINT_PRIMARYKEY", "unique"],
  ["SQLITE_CONSTRAINT_ROWID", "unique"],
  ["SQLITE_CONSTRAINT_FOREIGNKEY", "foreign key"],
  ["SQLITE_CONSTRAINT_NOTNULL", "not null"],
  ["SQLITE_CONSTRAINT_CHECK", "check"],
  ["23505", "unique"],
  ["23503", "foreign key"],
  ["23001", "foreign key"],
  ["23502", "not null"],
  ["23514", "check"],
]);

function driverError(error: unknown): Any {
  if (!isObject(error)) return undefined;
  return error.name === "SQLiteError" || error.name === "PostgresError" ? error : driverError(error.cause);
}

function sqliteViolation({ code, message }: Any): ConstraintViolation | undefined {
  // "on delete restrict" is reported as a trigger.
  const kind = message === "FOREIGN KEY constraint failed" ? "foreign key" : KINDS.get(code);
  if (kind !== "unique" && kind !== "not null") return kind && { kind, columns: [] };
  return {
    kind,
    columns: Array.from(message.matchAll(/\.([^.,]+)(?=, |$)/g), (match: string[]) => match[1] as string),
  };
}

function postgresViolation({ errno, column, detail }: Any): ConstraintViolation | undefined {
  const kind = KINDS.get(errno);
  const listed = kind === "unique" ? /^[^(]*\(([^()]+)\)=/.exec(detail ?? "")?.[1] : column;
  return kind && { kind, columns: listed?.replaceAll('"', "").split(", ") ?? [] };
}

/** The constraint behind an error from a model or from Drizzle, on either database; `undefined` for other errors. */
export function violatedConstraint(error: unknown): ConstraintViolation | undefined {
  const cause = driverError(error);
  return cause && (cause.name === "SQLiteError" ? sqliteViolation(cause) : postgresViolation(cause));
}

function keysOf({ columns }: Shape, names: readonly string[]): string {
  const spellings = (name: string): string[] => [name, toSnakeCase(name), toCamelCase(name)];
  const keys = [...columns].filter(([, { name }]) => spellings(name).some((each) => names.includes(each)));
  return keys.map(([key]) => key).join(" and ");
}

const tablesOfErrors = new WeakMap<object, Shape["table"]>();

/** The HTTP exception for a failure that the values caused, and otherwise the error itself. No value is quoted. */
export function asHttpError(error: unknown, shape: Shape): unknown {
  const exception = exceptionFor(error, shape);
  if (exception) tablesOfErrors.set(exception, shape.table);
  return exception ?? error;
}

/** What `asHttpError` made for this table, naming only the columns that `shape` has. Other errors are left alone. */
export function reworded(error: Any, shape: Shape): unknown {
  return tablesOfErrors.get(error) === shape.table ? exceptionFor(error.cause, shape) : error;
}

function exceptionFor(error: unknown, shape: Shape): Error | undefined {
  const violation = violatedConstraint(error);
  const keys = keysOf(shape, violation?.columns ?? []);
  const options = { cause: error };
  switch (violation?.kind) {
    case "unique":
      return new ConflictException(`A row of ${shape.name} with the same ${keys || "values"} exists`, options);
    case "foreign key":
      return new ConflictException("The change would leave a reference to a row that does not exist", options);
    case "not null":
      return new BadRequestException(`${keys || "A column"} must have a value`, options);
    case "check":
      return new BadRequestException(`The values are not allowed in ${shape.name}`, options);
  }
  // SQLSTATE class 22 is a value that does not fit its type, and 54000 one that is too large for its index.
  const state = driverError(error)?.errno;
  if (typeof state !== "string" || !/^(22|54000)/.test(state)) return undefined;
  return new BadRequestException(`A value does not fit its column in ${shape.name}`, options);
}
