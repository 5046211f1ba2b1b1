import { percentDecodedBytes } from "../language/text.ts";
import { splitMixed } from "./capture.ts";
import type { Segment } from "./pattern.ts";

/** Yes, no, or `undefined` for "that depends on the request". */
export type Verdict = boolean | undefined;

/** A path that picks routes out, as in `forRoutes`, `exclude` and `app.use(path)`. */
export interface PathFilter {
  readonly segments: readonly Segment[];
  /** Also picks everything beneath the path. */
  readonly prefix: boolean;
  readonly ignoreCase: boolean;
  /** The path is given as the URL spells it, and a literal must be spelt just so, as it must for a route. */
  readonly spelt?: boolean;
}

/** Whether a filter picks every path that a route's pattern matches, none of them, or some. */
export function coversPattern(filter: PathFilter, route: readonly Segment[]): Verdict {
  if (route.every((segment) => segment.kind === "literal")) {
    return coversPath(
      filter,
      route.map(({ text }) => decodeLeniently(text)),
    );
  }
  let certain = true;
  for (const [index, wanted] of filter.segments.entries()) {
    const actual = route[index];
    if (!actual) return false;
    if (wanted.kind === "wildcard") return (certain && index === filter.segments.length - 1) || undefined;
    if (actual.kind === "wildcard") return undefined;
    if (actual.kind !== "literal") certain &&= wanted.kind === "param";
    else if (!fits(wanted, decodeLeniently(actual.text), filter)) return false;
  }
  return filter.prefix || route.length === filter.segments.length ? certain || undefined : false;
}

/** Whether a filter picks a path, given as decoded segments. */
export function coversPath(filter: PathFilter, path: readonly string[], from = 0, at = 0): boolean {
  const wanted = filter.segments[from];
  if (!wanted) return filter.prefix || at === path.length;
  if (wanted.kind !== "wildcard") {
    const text = path[at];
    return text !== undefined && fits(wanted, text, filter) && coversPath(filter, path, from + 1, at + 1);
  }
  for (let end = path.length; end > at; end--) if (coversPath(filter, path, from + 1, end)) return true;
  return false;
}

function fits(wanted: Segment, text: string, { ignoreCase, spelt }: PathFilter): boolean {
  const fold = (each: string): string => (ignoreCase ? each.toLowerCase() : each);
  const read = spelt ? String : decodeLeniently;
  if (wanted.kind === "literal") return fold(read(wanted.text)) === fold(text);
  if (wanted.kind !== "mixed") return true;
  const literals = wanted.literals.map((literal) => fold(read(literal)));
  return splitMixed(literals, fold(text)) !== undefined;
}

export function decodeLeniently(text: string): string {
  if (!text.includes("%")) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    // Byte by byte, so that the escapes which are well formed still count.
    return percentDecodedBytes(text).toString();
  }
}

export function anyOf(verdicts: readonly Verdict[]): Verdict {
  return verdicts.includes(true) || (verdicts.includes(undefined) ? undefined : false);
}

export function allOf(verdicts: readonly Verdict[]): Verdict {
  return !verdicts.includes(false) && (verdicts.includes(undefined) ? undefined : true);
}
