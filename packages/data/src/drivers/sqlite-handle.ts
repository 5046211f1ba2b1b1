import { Database, type Statement as Prepared } from "bun:sqlite";
import type { Any } from "@dwex/core/internal";
import type { Statement } from "./driver.ts";

const MOST_PREPARED = 500;

/** One SQLite connection, which keeps its most recent statements compiled. */
export class SqliteHandle {
  readonly #database: Database;
  readonly #prepared = new Map<string, Prepared>();

  constructor(path: string) {
    this.#database = new Database(path, { create: true });
  }

  get inTransaction(): boolean {
    return this.#database.inTransaction;
  }

  execute({ sql, params = [], result = "objects" }: Statement): Any {
    if (result === "script") return this.#database.run(sql);
    const prepared = this.#prepare(sql);
    if (result === "changes") return prepared.run(params as Any);
    return result === "arrays" ? (prepared.values(params as Any) ?? []) : prepared.all(params as Any);
  }

  /** Some pragmas act when they are compiled, so these statements are never kept. */
  run(sql: string): void {
    this.#database.run(sql);
  }

  close(): void {
    for (const prepared of this.#prepared.values()) prepared.finalize();
    this.#prepared.clear();
    this.#database.close();
  }

  #prepare(sql: string): Prepared {
    const prepared = this.#prepared.get(sql) ?? this.#database.prepare(sql);
    this.#prepared.delete(sql);
    this.#prepared.set(sql, prepared);
    if (this.#prepared.size > MOST_PREPARED) {
      const [oldest, statement] = this.#prepared.entries().next().value as [string, Prepared];
      this.#prepared.delete(oldest);
      statement.finalize();
    }
    return prepared;
  }
}
