import type { Mistake } from "@dwex/core";

/** Every code that this package reports. `docs/contract.md` explains each. */
export const ERROR_CODES = [
  "DWEX_CONTRACT_INVALID",
  "DWEX_CONTRACT_HANDLER",
  "DWEX_CONTRACT_UNIMPLEMENTED",
  "DWEX_CONTRACT_MISROUTED",
] as const;

export function mistake(code: (typeof ERROR_CODES)[number], problem: string, solution: string): Mistake {
  return { code, message: `${problem}\n\nSolution: ${solution}` };
}
