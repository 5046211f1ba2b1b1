import { exceptionFor } from "../exceptions/status-exceptions.ts";
import type { Any } from "../language/types.ts";

/** The options that every `Parse*Pipe` has. */
export interface ParsePipeOptions {
  /** Let `undefined` and `null` through. */
  optional?: boolean;
  /** 400 by default. */
  errorHttpStatusCode?: number;
  /** Makes what is thrown. */
  exceptionFactory?: (error: Any) => unknown;
}

export function refusal(
  { exceptionFactory, errorHttpStatusCode = 400 }: ParsePipeOptions,
  message: string | string[],
): unknown {
  return exceptionFactory ? exceptionFactory(message) : exceptionFor(errorHttpStatusCode, message);
}

export function isAbsent(value: unknown): value is undefined | null {
  return value === undefined || value === null;
}
