import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Dialect } from "../drivers/driver.ts";
import { IN_MEMORY } from "../drivers/sqlite.ts";
import { failure } from "../errors.ts";

/** Where a database is. */
export interface Target {
  readonly dialect: Dialect;
  /** A URL or an absolute path. */
  readonly address: string;
  /** The address without credentials, for messages. */
  readonly label: string;
}

export function targetOf(url: unknown, connection: string): Target {
  // The URL is never quoted, since it may hold a password.
  const refuse = (problem: string): Error =>
    failure(
      "DWEX_DATABASE_URL",
      `The url of the connection "${connection}" ${problem}.`,
      `Give "postgres://user:password@host:5432/database", the path of a SQLite file, or "${IN_MEMORY}".`,
    );
  if (url !== undefined && typeof url !== "string") throw refuse("is not a string");
  const text = url?.trim() ?? `data/${connection}.sqlite`;
  if (/^postgres(ql)?:\/\//i.test(text)) {
    const parsed = URL.parse(text);
    if (!parsed) throw refuse("is not a valid URL; characters such as # and / in a password must be percent-encoded");
    return { dialect: "postgresql", address: parsed.href, label: `${parsed.host}${parsed.pathname}` };
  }
  const path = /^file:\/\/\//i.test(text) ? fileURLToPath(text) : text.replace(/^(sqlite|file):(\/\/)?/i, "");
  if (path === "") throw refuse("is empty");
  // A mistyped server address must not quietly become a new, empty file.
  if (/:\/\/|^postgres(ql)?:|^["']|^host=/i.test(path)) throw refuse("names neither PostgreSQL nor a SQLite file");
  const address = path === IN_MEMORY ? path : resolve(path);
  return { dialect: "sqlite", address, label: address };
}
