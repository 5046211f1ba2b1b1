import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { ImportDeclaration, ObjectExpression, Program } from "@babel/types";
import MagicString from "magic-string";
import { CliError } from "../errors.ts";
import { isWithin, pathFrom } from "../project/layout.ts";
import { appendEntry } from "../source/list-edits.ts";
import { descendants, indentAt, nameOf, parseSource, propertyOf, spanOf } from "../source/syntax.ts";
import type { TextFile } from "../source/text-file.ts";
import type { Blueprint } from "./templates.ts";

const WIDTH = 120;
const BY_HAND = "Name another with --module, or pass --skip-import and register it by hand.";

/** The module file in a folder, or else in the nearest folder above it. */
export function nearestModule(folder: string, top: string): string | undefined {
  if (!isWithin(top, folder)) return undefined;
  const names = (existsSync(folder) ? readdirSync(folder) : []).filter((name) => /\.module\.ts$/i.test(name));
  if (names.length === 0) return nearestModule(dirname(folder), top);
  const own = `${folder === top ? "app" : basename(folder)}.module.ts`.toLowerCase();
  const chosen = names.length === 1 ? names[0] : names.find((name) => name.toLowerCase() === own);
  if (chosen) return join(folder, chosen);
  throw new CliError(
    "DWEX_CLI_NO_MODULE",
    `${folder} has several modules: ${names.sort().join(", ")}.`,
    "Choose one with --module.",
  );
}

/** Rewrites a template to import, quote and indent as the project does. */
export type Styler = (text: string) => string;

export function styleOf(sample: string): Styler {
  const [, quote = '"', extension = ".ts"] =
    /\bfrom\s+(["'])\.[^"']*?(\.[jt]s|)\1/.exec(sample) ?? /\bfrom\s+(["'])/.exec(sample) ?? [];
  const hasSemicolons = !/\bfrom\s+(["']).*\1[ \t]*$/m.test(sample);
  return (text) =>
    text
      .replace(/(from "\..*?)(\.ts)?"/g, `$1${extension}"`)
      .replaceAll('"', quote)
      .replace(/;$/gm, hasSemicolons ? ";" : "")
      .replace(/^(?: {2})+/gm, (spaces) => (/^\t/m.test(sample) ? "\t".repeat(spaces.length / 2) : spaces));
}

/** The module's text with a class imported and listed. */
export function register(module: TextFile, { name, list }: Blueprint["entry"], source: string, styled: Styler): string {
  const { text, path, newline } = module;
  const program = parsed(module);
  if ([...descendants(program)].some(({ node }) => node.type === "Identifier" && node.name === name))
    throw new CliError("DWEX_CLI_FILE_EXISTS", `${path} already has something named ${name}.`, "Choose another name.");
  const metadata = metadataOf(program, path);
  const edits = new MagicString(text);

  const value = propertyOf(metadata, list)?.value;
  // A list added beside a spread would replace one that the spread brings.
  if (!value && metadata.properties.some(({ type }) => type === "SpreadElement"))
    throw new CliError("DWEX_CLI_NO_MODULE", `The @Module in ${path} is spread from another object.`, BY_HAND);
  if (!value) appendEntry(edits, metadata, `${list}: [${name}]`, newline);
  else if (value.type === "ArrayExpression") appendEntry(edits, value, name, newline);
  else if (value.start === propertyOf(metadata, list)?.start)
    edits.appendLeft(spanOf(value)[1], `: [...${list}, ${name}]`);
  else edits.appendRight(spanOf(value)[0], "[...").appendLeft(spanOf(value)[1], `, ${name}]`);

  const specifier = pathFrom(dirname(path), source).replace(/^(?!\.\.\/)/, "./");
  const statement = styled(`import { ${name} } from "${specifier}";`);
  const imports = program.body.filter((each): each is ImportDeclaration => each.type === "ImportDeclaration");
  const before = imports.findLast(
    ({ source }) => !source.value.startsWith(".") || sortsBefore(source.value, specifier),
  );
  if (before) edits.appendLeft(lineEnd(text, spanOf(before)[1]), newline + statement);
  else edits.appendLeft(imports[0]?.start ?? 0, statement + newline);
  return withinWidth({ ...module, text: edits.toString() }, list);
}

function parsed({ text, path }: TextFile): Program {
  try {
    return parseSource(text, path);
  } catch (error) {
    throw new CliError(
      "DWEX_CLI_BAD_FILE",
      `${path} has a syntax error: ${(error as Error).message}.`,
      "Mend it first.",
    );
  }
}

function metadataOf(program: Program, path: string): ObjectExpression {
  const found = [...descendants(program)].flatMap(({ node, parent }) =>
    parent.type === "Decorator" && node.type === "CallExpression" && nameOf(node.callee) === "Module"
      ? [node.arguments[0]]
      : [],
  );
  const [only] = found;
  if (found.length === 1 && only?.type === "ObjectExpression") return only;
  throw new CliError("DWEX_CLI_NO_MODULE", `${path} does not have exactly one @Module({ ... }).`, BY_HAND);
}

/** As formatters order imports: the farthest first, and then by name. */
function sortsBefore(a: string, b: string): boolean {
  const distance = (path: string): number => path.split("../").length;
  if (distance(a) !== distance(b)) return distance(a) > distance(b);
  return a.localeCompare(b, "en", { numeric: true }) < 0;
}

function lineEnd(text: string, offset: number): number {
  return offset + (/^[ \t]*\/\/.*/.exec(text.slice(offset))?.[0].length ?? 0);
}

/** Breaks the metadata, and then the list, into a line for each entry where an addition has made it too long. */
function withinWidth(module: TextFile, list: string): string {
  const { text, path, newline } = module;
  const metadata = metadataOf(parsed(module), path);
  const value = propertyOf(metadata, list)?.value;
  for (const node of [metadata, value]) {
    if (node?.type !== "ObjectExpression" && node?.type !== "ArrayExpression") continue;
    const [start, end] = spanOf(node);
    const line = (/.*$/.exec(text.slice(0, start))?.[0] ?? "") + /.*/.exec(text.slice(start))?.[0];
    if (line.length <= WIDTH || /[\r\n]|\/\*/.test(text.slice(start, end))) continue;
    const indent = indentAt(text, start);
    const entries = (node.type === "ArrayExpression" ? node.elements : node.properties).filter((each) => each !== null);
    const lines = entries.map((each) => `${newline}${indent}${indent || "  "}${text.slice(...spanOf(each))},`);
    const broken = text.slice(0, start + 1) + lines.join("") + newline + indent + text.slice(end - 1);
    return withinWidth({ ...module, text: broken }, list);
  }
  return text;
}
