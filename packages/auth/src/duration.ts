import { invalidOption } from "@dwex/core/internal";

/** A number of seconds, or a number with a unit, such as "15m" or "7 days". */
export type Duration = number | string;

const UNITS: [spellings: RegExp, seconds: number][] = [
  [/^(ms|msecs?|milliseconds?)$/, 0.001],
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
  [/^(w|weeks?)$/, 604_800],
  [/^(y|yrs?|years?)$/, 31_557_600],
];

/** A string without a unit is refused: an environment's "3600" means seconds to people and milliseconds to NestJS. */
export function secondsIn(duration: Duration, option: string): number {
  if (typeof duration === "number" && Number.isFinite(duration)) return duration;
  const [, amount, unit = ""] = /^(-?\d+(?:\.\d+)?) *([a-z]+)$/.exec(String(duration).trim().toLowerCase()) ?? [];
  const scale = UNITS.find(([spellings]) => spellings.test(unit))?.[1];
  if (scale) return Number(amount) * scale;
  throw invalidOption(option, duration, 'a number of seconds, or a string with a unit, such as "15m" or "7d"');
}
