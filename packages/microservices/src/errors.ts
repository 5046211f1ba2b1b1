import { DwexError, type Mistake } from "@dwex/core";

/** Every code that this package reports. `docs/microservices.md` explains each. */
export const ERROR_CODES = [
  "DWEX_DUPLICATE_PATTERN",
  "DWEX_INVALID_PATTERN",
  "DWEX_INVALID_PROTO",
  "DWEX_BROKER_UNREACHABLE",
  "DWEX_MISPLACED_ENTRY",
  "DWEX_PORT_IN_USE",
  "DWEX_LISTEN_FAILED",
  "DWEX_WRONG_STATE",
] as const;

type Code = (typeof ERROR_CODES)[number];

export function mistake(code: Code, what: string, solution: string): Mistake {
  return { code, message: `${what}\n\nSolution: ${solution}` };
}

export function failure(code: Code, what: string, solution: string, cause?: unknown): DwexError {
  return new DwexError(code, mistake(code, what, solution).message, cause === undefined ? {} : { cause });
}

export function listenFailure(address: string, cause: unknown): DwexError {
  const { code, message } = cause as NodeJS.ErrnoException;
  return code === "EADDRINUSE" || /EADDRINUSE|in use/.test(message)
    ? failure("DWEX_PORT_IN_USE", `${address} is already in use.`, "Stop what has it, or choose another port.", cause)
    : failure(
        "DWEX_LISTEN_FAILED",
        `Could not listen on ${address}: ${message}`,
        "Check that the address is this machine's, and the TLS options.",
        cause,
      );
}

/** A refused connection to a name with two addresses is an `AggregateError`, whose own message is empty. */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return reasonOf(error.errors[0]);
  return error instanceof Error ? error.message || error.name : String(error);
}
