import { failure } from "../errors/dwex-error.ts";

export type Segment =
  /** `text` is spelled as in a URL. */
  | { readonly kind: "literal"; readonly text: string }
  /** Such as ":name.json". The names lie between the literals, of which there is one more. */
  | { readonly kind: "mixed"; readonly literals: readonly string[]; readonly names: readonly string[] }
  | { readonly kind: "param"; readonly name: string }
  /** One segment or more. */
  | { readonly kind: "wildcard"; readonly name: string };

/** One path with nothing optional left in it. */
export interface Pattern {
  readonly segments: readonly Segment[];
  /** What is left of a path when its optional wildcard is absent. It yields to a route that is written out. */
  readonly implied: boolean;
}

const PARAMETER = /(?<!\\):([A-Za-z_$][\w$]*)/;
/** Literal segments, and at most one parameter. */
const PLAIN = /^(\/[\w-]+)*(\/:[A-Za-z_]\w*(\/[\w-]+)*)?$/;
const MOST_OPTIONAL_PARTS = 6;

export function joinPaths(...paths: (string | undefined)[]): string {
  let joined = "";
  for (const path of paths) {
    const inner = path?.replace(/^\/+|\/+$/g, "");
    if (inner) joined += inner.startsWith("{/") ? inner : `/${inner}`;
  }
  return joined || "/";
}

/** Reads a path into one pattern for each choice of its optional parts, the fullest first. */
export function parsePath(path: string): Pattern[] {
  // Nearly every path is this plain, and an app has hundreds to read before its first answer.
  if (PLAIN.test(path)) {
    const segments = path
      .split("/")
      .slice(1)
      .map((text): Segment => (text[0] === ":" ? { kind: "param", name: text.slice(1) } : { kind: "literal", text }));
    return [{ segments, implied: false }];
  }
  const modern = path
    .replace(/(?<=^|\/)(?:\(\.\*\)|\*)(?=\/?$)/, "{*path}")
    .replace(/(?<=\/)(?:\(\.\*\)|\*)(?=\/)/, "*path")
    .replace(/\/(:[\w$]+)\?/g, "{/$1}");
  if (modern.split("{").length > MOST_OPTIONAL_PARTS + 1)
    refuse(path, `has more than ${MOST_OPTIONAL_PARTS} optional parts`, "Split it into several paths.");

  const patterns = new Map<string, Pattern>();
  for (const variant of expand(modern)) {
    const segments = variant
      .split("/")
      .filter(Boolean)
      .map((text) => parseSegment(text, path));
    const names = segments.flatMap(namesIn);
    const wildcards = segments.filter(({ kind }) => kind === "wildcard").length;
    if (new Set(names).size < names.length) refuse(path, "uses a parameter name twice", "Rename one of them.");
    if (wildcards > 1) refuse(path, "has more than one wildcard", "Keep one, and split its value in the handler.");
    const shape = shapeOf(segments);
    if (!patterns.has(shape)) patterns.set(shape, { segments, implied: wildcards === 0 && modern.includes("*") });
  }
  return [...patterns.values()];
}

/** The segments of a path that is used as a prefix. */
export function segmentsOf(path: string): readonly Segment[] {
  return (parsePath(joinPaths(path))[0] as Pattern).segments;
}

function expand(path: string): string[] {
  const group = /\{([^{}]*)\}/.exec(path);
  if (!group) return [path];
  const [before, after] = [path.slice(0, group.index), path.slice(group.index + group[0].length)];
  return [...expand(before + group[1] + after), ...expand(before + after)];
}

function parseSegment(text: string, path: string): Segment {
  if (/^\*[A-Za-z_$][\w$]*$/.test(text)) return { kind: "wildcard", name: text.slice(1) };
  if (/(?<!\\)[*(){}?]/.test(text) || text === "." || text === "..") {
    refuse(
      path,
      `has the segment '${text}', which is not route syntax`,
      "Write :name for a parameter, *name for the remaining segments and {...} for an optional part. Check a\nparameter's form with a pipe or a schema, and put \\ before a character that is meant literally.",
    );
  }
  const pieces = text.split(PARAMETER);
  const literals = pieces.filter((_, index) => index % 2 === 0).map(asInUrl);
  const names = pieces.filter((_, index) => index % 2 === 1);
  if (names.length === 0) return { kind: "literal", text: literals[0] as string };
  if (literals.slice(1, -1).includes(""))
    refuse(path, "has two parameters with nothing between them", "Separate them with some text.");
  return literals.join("") === "" ? { kind: "param", name: names[0] as string } : { kind: "mixed", literals, names };
}

function asInUrl(literal: string): string {
  return literal.replace(/\\(.)/g, "$1").replace(/[^!-~]+|["#<>?`{}]/g, encodeURIComponent);
}

function refuse(path: string, problem: string, solution: string): never {
  throw failure("DWEX_INVALID_PATH", `The path '${path}' ${problem}.`, "", `Solution: ${solution}`);
}

export function namesIn(segment: Segment): readonly string[] {
  if (segment.kind === "literal") return [];
  return segment.kind === "mixed" ? segment.names : [segment.name];
}

/** Equal for patterns that match the same paths. */
export function shapeOf(segments: readonly Segment[]): string {
  return format(segments, (_, kind) => (kind === "wildcard" ? "{*}" : "{}"));
}

/** Writes a pattern out, with each parameter as `spell` has it. */
export function format(
  segments: readonly Segment[],
  spell = (name: string, kind: Segment["kind"]): string => (kind === "wildcard" ? `*${name}` : `:${name}`),
): string {
  let path = "";
  for (const segment of segments) {
    if (segment.kind === "literal") path += `/${segment.text}`;
    else if (segment.kind !== "mixed") path += `/${spell(segment.name, segment.kind)}`;
    else {
      const { literals, names } = segment;
      path += `/${literals[0]}${names.map((name, at) => spell(name, "mixed") + literals[at + 1]).join("")}`;
    }
  }
  return path || "/";
}

export function isLiteral({ segments }: Pattern): boolean {
  return segments.every(({ kind }) => kind === "literal");
}
