import { failure } from "./dwex-error.ts";

export function invalidOption(option: string, value: unknown, expected: string): Error {
  return failure(
    "DWEX_INVALID_OPTION",
    `${option} cannot be ${Bun.inspect(value)}.`,
    "",
    `Solution: Give ${expected}.`,
  );
}
