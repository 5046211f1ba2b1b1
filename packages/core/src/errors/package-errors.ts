import { DwexError, type Mistake } from "./dwex-error.ts";

/** How a package words its errors: what happened and where, then the edit that mends it. */
export interface PackageErrors<Code> {
  /** One entry for `reportMistakes`. */
  mistake(code: Code, problem: string, solution: string): Mistake;
  /** An error to throw by itself. */
  failure(code: Code, problem: string, solution: string, cause?: unknown): DwexError;
}

/** The makers of a package's errors, which take only the codes of its catalogue. */
export function packageErrors<Code extends Mistake["code"]>(): PackageErrors<Code> {
  const mistake = (code: Code, problem: string, solution: string): Mistake => ({
    code,
    message: `${problem}\n\nSolution: ${solution}`,
  });
  return {
    mistake,
    failure: (code, problem, solution, cause) =>
      new DwexError(code, mistake(code, problem, solution).message, cause === undefined ? {} : { cause }),
  };
}

/** The innermost message of a driver's error, which is the one that names the cause. */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return reasonOf(error.errors[0]);
  if (!(error instanceof Error)) return String(error);
  return error.cause instanceof Error ? reasonOf(error.cause) : error.message || error.name;
}
