import { readdirSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { scratch } from "./scratch.ts";

let packing: Promise<string> | undefined;

/** The path of a package's tarball, such as that of "dwex-core". Everything is packed once for the run. */
export async function tarball(name: string) {
  packing ??= (async () => {
    const folder = scratch();
    await $`${process.execPath} ${join(import.meta.dir, "../../scripts/pack.ts")} ${folder}`.quiet();
    return folder;
  })();
  const folder = await packing;
  return join(folder, readdirSync(folder).find((file) => file.replace(/-[\d.]+\.tgz$/, "") === name) as string);
}
