import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** The secret that signs tokens. The first start makes it, so that tokens outlive a restart with no set-up. */
export function storedSecret(folder: string): string {
  const path = join(folder, "jwt-secret");
  if (!existsSync(path)) {
    const draft = `${path}.${crypto.randomUUID()}`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(draft, crypto.getRandomValues(new Uint8Array(48)).toBase64(), { mode: 0o600, flush: true });
    try {
      // A link appears whole or not at all, and never replaces that of an instance which started at the same time.
      linkSync(draft, path);
    } catch (error) {
      if (!existsSync(path)) throw error;
    } finally {
      rmSync(draft);
    }
  }
  return readFileSync(path, "utf8").trim();
}
