import type { Mistake } from "@dwex/core";

/** Every code that this package reports. `docs/websockets.md` explains each. */
export const ERROR_CODES = [
  "DWEX_GATEWAY_PORT",
  "DWEX_GATEWAY_NAMESPACE",
  "DWEX_GATEWAY_SCOPE",
  "DWEX_DUPLICATE_EVENT",
] as const;

export function mistake(code: (typeof ERROR_CODES)[number], what: string, solution: string): Mistake {
  return { code, message: `${what}\n\nSolution: ${solution}` };
}
