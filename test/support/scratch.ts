import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Writes files into a folder, by default a new one outside the checkout that is removed after the run. */
export function scratch(
  files: Record<string, string | Uint8Array> = {},
  folder = mkdtempSync(join(process.env.TEST_SCRATCH as string, "x-")),
) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
