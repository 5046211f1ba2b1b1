import type { Changes } from "bun:sqlite";
import type { Any } from "@dwex/core/internal";
import { BaseSQLiteDatabase, SQLiteAsyncDialect, SQLiteTransaction } from "drizzle-orm/sqlite-core";
import { type RemoteCallback, SQLiteRemoteSession } from "drizzle-orm/sqlite-proxy";
import { relationalSchema, type SessionParts, withDiscreetErrors } from "./drizzle-session.ts";

/** Drizzle on SQLite, and the token that injects it. Every query is awaited, and joins its caller's transaction. */
export class SqliteDatabase<Schema extends Record<string, unknown> = Record<string, never>> extends BaseSQLiteDatabase<
  "async",
  Changes,
  Schema
> {}

class Transaction extends SQLiteTransaction<"async", Changes, Any, Any> {}

// Drizzle's own bun:sqlite session is synchronous, and commits an async transaction at its first await.
export function sqliteDatabase(parts: SessionParts): SqliteDatabase {
  const { runner, casing, logger } = parts;
  const dialect = new SQLiteAsyncDialect({ casing });
  const schema = relationalSchema(parts);

  const sessionGiving = (rowShape: "objects" | "arrays"): SQLiteRemoteSession<Any, Any> => {
    const send: RemoteCallback = async (sql, params, method) => {
      if (method === "run") return await runner.execute({ sql, params, result: "changes" });
      const rows = await runner.execute({ sql, params, result: method === "values" ? "arrays" : rowShape });
      return { rows: method === "get" ? rows[0] : rows };
    };
    return new SQLiteRemoteSession(send, dialect, schema, undefined, { logger });
  };
  const [mapped, raw] = [sessionGiving("arrays"), sessionGiving("objects")];

  const session: Any = sessionGiving("arrays");
  const transaction = new Transaction("async", dialect, session, schema);
  session.prepareQuery = (...args: Parameters<typeof mapped.prepareQuery>) => {
    const [, fields, , , mapper] = args;
    return withDiscreetErrors((fields || mapper ? mapped : raw).prepareQuery(...args));
  };
  session.transaction = (work: (tx: Transaction) => unknown) => runner.run(() => work(transaction));
  return new SqliteDatabase("async", dialect, session, schema);
}
