// Puts Scalar's one browser file into the tarball, so that users need not install the package that it comes from.
import { cp } from "node:fs/promises";
import { join } from "node:path";

const SCRIPT = "../../node_modules/@scalar/api-reference/dist/browser/standalone.js";

export default async function addScalar(staging: string): Promise<void> {
  const folder = join(staging, "dist", "page");
  await cp(join(import.meta.dir, "src/page", SCRIPT), join(folder, "scalar", "standalone.txt"));
  // The script's own package ships no copy of the licence that covers all of Scalar's repository.
  const adapter = Bun.resolveSync("@scalar/hono-api-reference", import.meta.dir);
  await cp(join(adapter, "../../LICENSE"), join(folder, "scalar", "LICENSE"));
  const loader = Bun.file(join(folder, "scalar-script.js"));
  await loader.write((await loader.text()).replace(SCRIPT, "./scalar/standalone.txt"));
}
