import { existsSync, readdirSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import { parse } from "jsonc-parser";
import { CliError } from "../errors.ts";
import { pathFrom, projectRoot } from "../project/layout.ts";
import { dependenciesOf, readManifest } from "../project/manifest.ts";
import { JsonFile } from "../source/json-file.ts";
import { readTextFile, rewriteTextFile, type TextFile } from "../source/text-file.ts";
import { counted, paint, say } from "../terminal/output.ts";
import { LocalTypes } from "./local-types.ts";
import { migrateSource } from "./migrate-source.ts";
import { readNestSettings } from "./nest-settings.ts";
import { manifestFindings, migrateManifest } from "./package-json.ts";
import type { Finding } from "./rewrite.ts";
import { migrateTsconfig, type Tsconfig } from "./tsconfig.ts";

const WORK_IS_LEFT = 3;
const LARGEST_SOURCE = 2_000_000;
const OBSOLETE = /^(nest-cli\.json|tsconfig\.build\.json|(jest|vitest)\.config\..*)$/;

/** Every edit is worked out before the first file is written. */
export function migrate(folder: string | undefined, isDry: boolean): number {
  const root = folder === undefined ? projectRoot() : resolve(folder);
  const missing = ["package.json", "tsconfig.json"].find((name) => !existsSync(join(root, name)));
  if (missing) throw notNest(`${root} has no ${missing}.`);
  const manifest = readManifest(root);
  const dependencies = Object.keys(dependenciesOf(manifest.value));
  if (!dependencies.some((name) => /^@(nestjs|dwex)\/|^bun-types$/.test(name)))
    throw notNest(`${manifest.file.path} depends on no @nestjs package.`);
  const tsconfig = new JsonFile<Tsconfig>(join(root, "tsconfig.json"));
  const { entry, findings } = readNestSettings(root);

  const paths = [...sourcesIn(root, true)];
  say(`Reading ${counted(paths.length, "source file")} in ${root}`);
  const files = paths.flatMap((path) => readSource(path, findings) ?? []);
  // A finished migration looks like any other Bun project, whose settings and scripts are not ours to rewrite.
  const usesNest =
    dependencies.some((name) => name.startsWith("@nestjs/")) || files.some(({ text }) => /["']@nestjs\//.test(text));
  const writes = usesNest && !isDry;
  const types = new LocalTypes(root, tsconfig.value.compilerOptions ?? {});
  const changes = new Map<TextFile, string>();
  const used = new Set<string>();
  for (const file of files) {
    const before = migrateSource(file, types);
    const after = before.text === file.text ? before : migrateSource({ ...file, text: before.text }, types);
    changes.set(file, before.text);
    findings.push(...(writes ? after : before).findings);
    for (const name of after.packages) used.add(name);
  }

  const e2eFolders = paths
    .filter((path) => path.endsWith(".e2e-spec.ts"))
    .map((path) => posix.dirname(pathFrom(root, path)));
  const e2eTests = [...new Set(e2eFolders)].map((each) => `./${posix.join(each, "*.e2e-spec.ts")}`);
  const toAdd = migrateManifest(manifest, { entry, used, e2eTests });
  migrateTsconfig(tsconfig);
  changes.set(manifest.file, manifest.text).set(tsconfig.file, tsconfig.text);
  const migrated = usesNest ? parse(manifest.text) : manifest.value;
  findings.push(...manifestFindings(manifest.file.path, writes ? manifest.text : manifest.file.text, migrated));

  const changed = [...changes].filter(([file, text]) => usesNest && text !== file.text);
  for (const [file, text] of changed) {
    if (writes) rewriteTextFile(file, text);
    console.log(`${paint("yellow", "update")} ${pathFrom(root, file.path)}`);
  }
  if (writes) say(`Changed ${counted(changed.length, "file")}.`);
  else if (usesNest) say(`This was a dry run; ${counted(changed.length, "file")} would change.`);
  else say("Nothing here uses NestJS, so nothing was changed.");
  printFindings(root, findings);
  if (writes) printNextSteps(root, toAdd);
  return findings.length > 0 ? WORK_IS_LEFT : 0;
}

function notNest(what: string): CliError {
  return new CliError(
    "DWEX_CLI_NOT_NEST",
    what,
    "Run this in the folder of a Nest project that is written in TypeScript.",
  );
}

/** Links are not followed, so nothing outside the project is changed. */
function* sourcesIn(folder: string, isRoot: boolean): Generator<string> {
  for (const entry of readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name);
    if (/^\.|^node_modules$/.test(entry.name) || (isRoot && /^(dist|build|coverage)$/.test(entry.name))) continue;
    // A package of its own, such as a front end, has its own dependencies and test runner.
    if (entry.isDirectory() && !existsSync(join(path, "package.json"))) yield* sourcesIn(path, false);
    else if (entry.isFile() && /\.[cm]?tsx?$/i.test(entry.name)) yield path;
  }
}

function readSource(path: string, findings: Finding[]): TextFile | undefined {
  try {
    if (Bun.file(path).size <= LARGEST_SOURCE) return readTextFile(path);
    findings.push({ path, line: 1, text: "The file is over 2 MB, and was left as it is." });
  } catch (error) {
    findings.push({
      path,
      line: 1,
      text: (error as Error).message.replace(path, "The file").replace(/\s+Solution:/, ""),
    });
  }
  return undefined;
}

function printFindings(root: string, findings: readonly Finding[]): void {
  if (findings.length === 0) return;
  console.log(`\n${paint("bold", `${counted(findings.length, "thing")} could not be moved:`)}`);
  const ordered = findings.toSorted((a, b) => a.path.localeCompare(b.path, "en") || a.line - b.line);
  for (const { path, line, text } of ordered)
    console.log(`  ${paint("cyan", `${pathFrom(root, path)}:${line}`)}  ${text}`);
}

function printNextSteps(root: string, toAdd: readonly string[]): void {
  const obsolete = readdirSync(root)
    .filter((name) => OBSOLETE.test(name))
    .sort();
  const steps = [
    toAdd.length > 0 && `Add ${toAdd.join(", ")}, as Dwex's docs/installing.md shows.`,
    "Run 'bun install'.",
    obsolete.length > 0 && `Delete what is no longer read: ${obsolete.join(", ")}.`,
    "Run 'bunx tsc', which names any option or type import that is left to mend.",
    "Run 'bunx dwex routes' to check the wiring, and then your tests.",
  ].filter(Boolean);
  console.log(`\n${paint("bold", "Next:")}\n${steps.map((step, index) => `  ${index + 1}. ${step}`).join("\n")}`);
}
