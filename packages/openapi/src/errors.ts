import { Logger } from "@dwex/core";
import { packageErrors } from "@dwex/core/internal";

/** Every code that this package reports. `docs/openapi.md` explains each. */
export const ERROR_CODES = [
  "DWEX_OPENAPI_SCHEMA",
  "DWEX_OPENAPI_ROUTE",
  "DWEX_OPENAPI_REFERENCE",
  "DWEX_OPENAPI_MAPPED_TYPE",
] as const;

type Code = (typeof ERROR_CODES)[number];

const logger = new Logger("OpenApi");

export const { failure } = packageErrors<Code>();

/** A gap in the document is no reason to stop an app that works. */
export function warn(code: Code, problem: string, solution: string): void {
  logger.warn(`${code}: ${problem} Solution: ${solution}`);
}
