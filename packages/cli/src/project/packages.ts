import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { CliError } from "../errors.ts";

/** Looked for on disk, because asking Bun to resolve a missing package may install it. */
export function isInstalled(name: string, from: string): boolean {
  if (existsSync(join(from, "node_modules", name, "package.json"))) return true;
  return dirname(from) !== from && isInstalled(name, dirname(from));
}

export function assertInstalled(name: string, from: string): void {
  if (isInstalled(name, from)) return;
  throw new CliError(
    "DWEX_CLI_MISSING_PACKAGE",
    `The package ${name} is not installed for ${from}.`,
    "Add it to package.json if it is not there, and run 'bun install'.",
  );
}
