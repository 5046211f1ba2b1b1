import type { Transactions } from "../connection/transactions.ts";
import type { Ledger } from "./ledger.ts";

export const SEEDS_TABLE = "__dwex_seeds";

/** Runs `work` unless the ledger has its name, and says whether it did. */
export async function seed(
  name: string,
  work: () => unknown,
  transactions: Transactions,
  ledger: Ledger,
): Promise<boolean> {
  const isDone = async (): Promise<boolean> => (await ledger.rows<{ name: string }>()).some((row) => row.name === name);
  if (await isDone()) return false;
  const once = async (): Promise<boolean> => {
    if (await isDone()) return false;
    await ledger.record("name text PRIMARY KEY, created_at bigint NOT NULL", { name, created_at: Date.now() });
    await work();
    return true;
  };
  return await transactions.run(once, { exclusive: true });
}
