import { lstatSync, mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Files } from "./files.ts";
import { Refusal } from "./refusal.ts";

/** What the commands that finish an app go on to write. */
const RESERVED = ["bun.lock", "drizzle", "node_modules"];

/** Writes every file or none, and never over or through something that is there. */
export function writeAll(folder: string, files: Files): void {
  const created: string[] = [];
  try {
    refuseConflicts(folder, [...files.keys(), ...RESERVED]);
    for (const [name, content] of files) {
      const path = join(folder, name);
      const newFolder = mkdirSync(dirname(path), { recursive: true });
      if (newFolder) created.push(newFolder);
      writeFileSync(path, content, { flag: "wx", mode: name === ".env" ? 0o600 : undefined });
      created.push(path);
    }
  } catch (error) {
    for (const path of created) rmSync(path, { recursive: true, force: true });
    throw error instanceof Refusal ? error : new Refusal(`Nothing was written: ${(error as Error).message}`);
  }
}

function refuseConflicts(folder: string, names: string[]): void {
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new Refusal(`${folder} is a file. Choose another name.`);
  }
  const conflicts = new Set(names.flatMap((name) => obstacleTo(folder, name) ?? []));
  if (conflicts.size === 0) return;
  const list = [...conflicts].sort().map((name) => `  ${name}`);
  throw new Refusal(
    [`Nothing was written, because ${folder} already has:`, ...list, "Choose another folder, or move these away."].join(
      "\n",
    ),
  );
}

function obstacleTo(folder: string, name: string): string | undefined {
  const steps = name.split("/").map((_, index, parts) => parts.slice(0, index + 1).join("/"));
  return steps.find((step) => {
    const found = lstatSync(join(folder, step), { throwIfNoEntry: false });
    return found && (step === name || !found.isDirectory());
  });
}
