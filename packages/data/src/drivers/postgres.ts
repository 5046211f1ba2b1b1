import type { Any } from "@dwex/core/internal";
import { SQL } from "bun";
import { failure } from "../errors.ts";
import type { BeginOptions, Driver, OpenTransaction, Statement } from "./driver.ts";

/** The options of `Bun.SQL` for PostgreSQL, such as `max` and `tls`. */
export type PoolOptions = Omit<SQL.PostgresOrMySQLOptions, "url" | "adapter">;

/** The advisory lock of migrations and seeds: "dwex" in ASCII. Instances of different releases must agree on it. */
const EXCLUSIVE_LOCK = 0x64776578;

function beginStatement(options: BeginOptions): string {
  // Whatever the server's default, a waiter for the lock has to see what its last holder committed.
  const level = options.exclusive ? "read committed" : options.isolationLevel;
  const modes = [level && `isolation level ${level}`, options.accessMode, options.deferrable && "deferrable"];
  return ["begin", ...modes].filter(Boolean).join(" ");
}

async function send(client: SQL, { sql, params = [], result }: Statement): Promise<Any> {
  const query = client.unsafe(sql, params as unknown[]);
  const rows = await (result === "arrays" ? query.values() : query);
  for (const row of rows) plainLists(row);
  return rows;
}

/** Where a statement has parameters, Bun gives `integer[]` and `real[]` as typed arrays, which JSON writes as objects. */
function plainLists(row: Any): void {
  for (const key of Array.isArray(row) ? row.keys() : Object.keys(row)) {
    if (row[key] instanceof Int32Array || row[key] instanceof Float32Array) row[key] = [...row[key]];
  }
}

export class PostgresDriver implements Driver {
  private constructor(private readonly pool: SQL) {}

  static async open(url: string, options?: PoolOptions): Promise<PostgresDriver> {
    const driver = new PostgresDriver(new SQL({ ...options, url, adapter: "postgres" }));
    try {
      await driver.execute({ sql: "select 1" });
      return driver;
    } catch (error) {
      await driver.close();
      throw error;
    }
  }

  execute(statement: Statement): Promise<Any> {
    return send(this.pool, statement);
  }

  async begin(options: BeginOptions): Promise<OpenTransaction> {
    const begin = beginStatement(options);
    const client = await this.pool.reserve();
    const transaction: OpenTransaction = {
      execute: (statement) => send(client, statement),
      async commit() {
        // After a failed statement PostgreSQL answers a commit with a rollback, and no error.
        if ((await send(client, { sql: "commit" })).command === "ROLLBACK") {
          throw failure(
            "DWEX_TRANSACTION_ABORTED",
            "PostgreSQL rolled this transaction back, because a statement failed and the code caught the error.",
            "Put a statement that may fail in a nested transaction, and catch the error around that.",
          );
        }
        client.release();
      },
      async rollback() {
        try {
          await send(client, { sql: "rollback" });
        } catch {
          // The connection is gone, and the transaction with it.
        }
        await Promise.try(() => client.release()).catch(() => {});
      },
    };
    try {
      await send(client, { sql: begin });
      if (options.exclusive) await send(client, { sql: `select pg_advisory_xact_lock(${EXCLUSIVE_LOCK})` });
    } catch (error) {
      await transaction.rollback();
      throw error;
    }
    return transaction;
  }

  close(): Promise<void> {
    return this.pool.close({ timeout: 1 });
  }
}
