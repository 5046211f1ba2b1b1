import { invalidOption } from "@dwex/core/internal";

/** Whole milliseconds, as Redis wants them. Text is read too, since settings often come from the environment. */
export function milliseconds(value: unknown, option: string, least = 0): number {
  const amount = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  if (typeof amount === "number" && amount >= least && amount <= 2 ** 48) return Math.ceil(amount);
  throw invalidOption(option, value, `a number of milliseconds, ${least} or more`);
}
