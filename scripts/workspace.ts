import { dirname, join } from "node:path";

export const root: string = dirname(import.meta.dir);

/** The absolute paths under the repository that match a glob, in order. */
export function find(pattern: string): string[] {
  return [...new Bun.Glob(pattern).scanSync({ cwd: root })].sort().map((path) => join(root, path));
}
