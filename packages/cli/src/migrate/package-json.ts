import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { dependenciesOf, type Manifest } from "../project/manifest.ts";
import type { JsonFile } from "../source/json-file.ts";
import { lineAt } from "../source/text-file.ts";
import { isNestPackage, SOCKET_IO_ADVICE } from "./destinations.ts";
import type { Finding } from "./rewrite.ts";

export interface ProjectFacts {
  readonly entry: string;
  /** The packages that the migrated sources refer to. */
  readonly used: ReadonlySet<string>;
  /** Globs for the end-to-end tests, whose names `bun test` does not look for. */
  readonly e2eTests: readonly string[];
}

/** Nest loads it unasked, so no import shows that the gateways speak Socket.IO. It stays as a reminder. */
const SOCKET_IO = "@nestjs/platform-socket.io";
const FOR_DEVELOPMENT = ["@dwex/cli", "@dwex/testing"];

/** Gives the Dwex packages that it could not add, because it does not know where they come from. */
export function migrateManifest(manifest: JsonFile<Manifest>, facts: ProjectFacts): string[] {
  const { value } = manifest;
  for (const [name, script] of Object.entries(value.scripts ?? {})) {
    const steps = String(script).split(/(\s*(?:&&|\|\||;)\s*)/);
    manifest.set(["scripts", name], steps.map((step) => migrateStep(step, facts)).join(""));
  }

  // What is still imported keeps working only with Nest's own core beside it.
  const needsNest = [...facts.used].some((name) => isNestPackage(name) && name in dependenciesOf(value));
  for (const list of ["dependencies", "devDependencies"] as const) {
    for (const name of Object.keys(value[list] ?? {}).filter(
      (each) => each.startsWith("@nestjs/") && each !== SOCKET_IO,
    )) {
      if (!facts.used.has(name) && !(needsNest && /\/(common|core)$/.test(name))) manifest.set([list, name], undefined);
    }
  }
  const present = dependenciesOf(value);
  if (!("bun-types" in present)) manifest.set(["devDependencies", "bun-types"], "^1.4.5");

  const wanted = new Set(["@dwex/core", "@dwex/cli", ...[...facts.used].filter((name) => name.startsWith("@dwex/"))]);
  return [...wanted].sort().filter((name) => {
    const source = present[name] ?? sourceBeside(name, present, dirname(manifest.file.path));
    if (source && !(name in present))
      manifest.set([FOR_DEVELOPMENT.includes(name) ? "devDependencies" : "dependencies", name], source);
    return !source;
  });
}

/** Never a bare version of our own choosing: that would fetch whatever has the name on the public registry. */
function sourceBeside(name: string, present: Record<string, string>, root: string): string | undefined {
  for (const [other, source] of Object.entries(present).filter(([each]) => each.startsWith("@dwex/"))) {
    if (source.startsWith("workspace:")) return source;
    const sibling = source.replace(/dwex-[a-z]+(?=-[^/]+\.tgz$)/, `dwex-${name.slice("@dwex/".length)}`);
    if (other !== name && sibling !== source && existsSync(resolve(root, sibling.replace(/^file:/, ""))))
      return sibling;
  }
  return undefined;
}

function migrateStep(step: string, { entry, e2eTests }: ProjectFacts): string {
  const [, lead = "", command = ""] = /^((?:cross-env |\w+=\S* )*)(.*)$/s.exec(step) ?? [];
  const words = command.split(" ");
  const has = (...flags: string[]): boolean => words.some((word) => flags.includes(word.split("=")[0] as string));
  const at = entry === "src/main.ts" ? "" : ` --entry ${entry}`;
  if (command === "nest build") return `${lead}dwex build${at}`;
  if (/^nest start( --(watch|debug))*$/.test(command)) {
    const inspect = has("--debug") ? " --inspect" : "";
    return has("--watch") ? `${lead}dwex dev${at}${inspect}` : `${lead}bun${inspect} ${entry}`;
  }
  if (/^node (\.\/)?dist\/(\S+\/)?main(\.js)?$/.test(command)) return `${lead}bun dist/main.js`;
  if (!/^(jest|vitest)\b|^node .*\bjest(\.js)?( |$)/.test(command)) return step;
  if (/e2e/.test(command)) return `${lead}bun test ${e2eTests.join(" ")}`.trimEnd();
  const flags = [
    has("--inspect-brk") && "--inspect-brk",
    (has("--watch", "--watchAll") || command === "vitest") && "--watch",
    has("--coverage") && "--coverage",
  ];
  return lead + ["bun test", ...flags.filter(Boolean)].join(" ");
}

/** `text` is the file as it will be on disk. */
export function manifestFindings(path: string, text: string, migrated: Manifest): Finding[] {
  const at = (list: string, key: string, advice: string): Finding => ({
    path,
    line: lineAt(text, text.indexOf(JSON.stringify(key), text.indexOf(list))),
    text: advice,
  });
  const scripts = Object.entries(migrated.scripts ?? {})
    .filter(([, script]) => /(^|[\s;&|])(nest|ts-node|ts-node-dev|nodemon)\s/.test(script))
    .map(([name, script]) =>
      at('"scripts"', name, `The script "${name}" runs '${script}'. Rewrite it with bun or dwex, or remove it.`),
    );
  if (!(SOCKET_IO in dependenciesOf(migrated))) return scripts;
  return [...scripts, at("{", SOCKET_IO, `Gateways now speak plain WebSocket. ${SOCKET_IO_ADVICE} Then remove this.`)];
}
