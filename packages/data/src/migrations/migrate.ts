import { basename } from "node:path";
import { Logger } from "@dwex/core";
import { reasonOf } from "@dwex/core/internal";
import type { Transactions } from "../connection/transactions.ts";
import type { Dialect } from "../drivers/driver.ts";
import { failure } from "../errors.ts";
import type { Migration } from "./folder.ts";
import type { Ledger } from "./ledger.ts";

const logger = new Logger("DataModule");

/** Drizzle's own table, so that `drizzle-kit migrate` and this can take over from each other. */
const COLUMNS: Record<Dialect, string> = {
  sqlite: "id SERIAL PRIMARY KEY, hash text NOT NULL, created_at numeric",
  postgresql: "id SERIAL PRIMARY KEY, hash text NOT NULL, created_at bigint",
};

const hashOf = (text: string): string => Bun.CryptoHasher.hash("sha256", text, "hex");

/** Git may have changed the line ends, and an editor the byte order mark, since the file was applied. */
function isUnchanged({ text }: Migration, hash: string): boolean {
  const forms = [text, text.replaceAll("\r\n", "\n"), text.replace(/\r?\n/g, "\r\n")];
  return forms.some((form) => hashOf(form) === hash || hashOf(`\uFEFF${form}`) === hash);
}

/** SQLite refuses a script of comments alone, which is how a custom migration starts out. */
function statementsOf({ text }: Migration): string[] {
  return text
    .split("--> statement-breakpoint")
    .filter((part) => /[^\s;]/.test(part.replace(/--.*|\/\*[\s\S]*?\*\//g, "")));
}

/**
 * Applies each migration that the ledger lacks, in a transaction of its own. Drizzle's migrator takes no lock, and
 * skips a migration that a merge has put before one already applied.
 */
export async function migrate(
  migrations: readonly Migration[],
  transactions: Transactions,
  ledger: Ledger,
  dialect: Dialect,
): Promise<void> {
  const readApplied = async (): Promise<Map<number, string>> => {
    const rows = await ledger.rows<{ hash: string; created_at: unknown }>();
    return new Map(rows.map((row) => [Number(row.created_at), row.hash]));
  };

  const apply = async (migration: Migration): Promise<void> => {
    // Another instance may have applied it while this one waited for the lock.
    if ((await readApplied()).has(migration.when)) return;
    for (const sql of statementsOf(migration)) await transactions.execute({ sql, result: "script" });
    await ledger.record(COLUMNS[dialect], { hash: hashOf(migration.text), created_at: migration.when });
    await transactions.afterCommit(() => logger.log(`Applied ${basename(migration.file)}`));
  };

  const applied = await readApplied();
  for (const migration of migrations) {
    const hash = applied.get(migration.when);
    if (hash !== undefined) {
      if (isUnchanged(migration, hash)) continue;
      logger.warn(`${migration.file} has changed since it was applied. Put the change in a new migration.`);
      continue;
    }
    try {
      await transactions.run(() => apply(migration), { exclusive: true, changesSchema: true });
    } catch (error) {
      throw failure(
        "DWEX_MIGRATION_FAILED",
        `The migration ${migration.file} failed, and none of it was applied: ${reasonOf(error)}.`,
        "Mend the file, or the rows that it trips over, and start again.",
        error,
      );
    }
  }
}
