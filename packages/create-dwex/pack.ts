import { join } from "node:path";
import { gatherKit, KIT_FILE } from "./src/kit.ts";

export default async function addKit(staging: string, tarballs: string): Promise<void> {
  await Bun.Archive.write(join(staging, KIT_FILE), Object.fromEntries(await gatherKit(tarballs)));
}
