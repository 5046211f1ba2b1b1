import type { Any } from "@dwex/core/internal";
import { is, Param, type Query, type QueryWithTypings } from "drizzle-orm";
import { type BunSQLQueryResultHKT, BunSQLSession } from "drizzle-orm/bun-sql";
import { PgDatabase, PgDialect, PgJson, PgJsonb, PgTransaction, type PgTransactionConfig } from "drizzle-orm/pg-core";
import { relationalSchema, type SessionParts, withDiscreetErrors } from "./drizzle-session.ts";
import type { Runner } from "./transactions.ts";

/** Drizzle on PostgreSQL, and the token that injects it. Every query joins its caller's transaction. */
export class PostgresDatabase<Schema extends Record<string, unknown> = Record<string, never>> extends PgDatabase<
  BunSQLQueryResultHKT,
  Schema
> {}

class Transaction extends PgTransaction<BunSQLQueryResultHKT, Any, Any> {
  override transaction<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this._.session.transaction(work as Any);
  }
}

const asJson = (value: unknown): object => ({ toJSON: () => value });

/** Drizzle turns a JSON column's value into text, and Bun would then store that text as one JSON string. */
function encodingJsonOnce(query: QueryWithTypings): Query {
  const params = query.params.map((param, index) => {
    if (query.typings?.[index] === "json" && typeof param === "string") return asJson(JSON.parse(param));
    const isJsonPlaceholder = is(param, Param) && (is(param.encoder, PgJsonb) || is(param.encoder, PgJson));
    if (!isJsonPlaceholder) return param;
    return new Param(param.value, { mapToDriverValue: (value) => (value === null ? null : asJson(value)) });
  });
  return { sql: query.sql, params };
}

/** As much of `Bun.SQL` as Drizzle's session calls. */
function clientOn(runner: Runner): object {
  return {
    unsafe: (sql: string, params: unknown[]) => ({
      // biome-ignore lint/suspicious/noThenProperty: like Bun's own query, it runs when it is awaited
      then: (...handlers: Any[]) => runner.execute({ sql, params }).then(...handlers),
      values: () => runner.execute({ sql, params, result: "arrays" }),
    }),
  };
}

export function postgresDatabase(parts: SessionParts): PostgresDatabase {
  const dialect = new PgDialect({ casing: parts.casing });
  const schema = relationalSchema(parts);

  class Session extends BunSQLSession<Any, Any, Any> {
    constructor(private readonly runner: Runner) {
      super(clientOn(runner), dialect, schema, { logger: parts.logger });
    }

    override prepareQuery(query: Query, ...rest: [Any, Any, Any, Any?]): Any {
      return withDiscreetErrors(super.prepareQuery(encodingJsonOnce(query), ...rest));
    }

    override transaction<T>(work: (tx: Any) => Promise<T>, config?: PgTransactionConfig): Promise<T> {
      return this.runner.run(() => work(new Transaction(dialect, new Session(this.runner.pinned()), schema)), config);
    }
  }

  return new PostgresDatabase(dialect, new Session(parts.runner), schema);
}
