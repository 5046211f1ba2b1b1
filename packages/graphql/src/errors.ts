import type { Mistake } from "@dwex/core";

/** Every code that this package reports. `docs/graphql.md` explains each. */
export const ERROR_CODES = [
  "DWEX_GRAPHQL_TYPE",
  "DWEX_GRAPHQL_SCHEMA",
  "DWEX_GRAPHQL_UNKNOWN_FIELD",
  "DWEX_GRAPHQL_DUPLICATE_RESOLVER",
] as const;

export function mistake(code: (typeof ERROR_CODES)[number], what: string, solution: string): Mistake {
  return { code, message: `${what}\n\nSolution: ${solution}` };
}
