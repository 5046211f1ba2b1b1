import { isFingerprinted } from "./fingerprint.ts";
import type { ServeStaticOptions } from "./options.ts";

export const NEVER_CACHED = "no-cache, no-store, must-revalidate";
const IMMUTABLE = "public, max-age=31536000, immutable";
const REVALIDATED = "no-cache";

const ASSET = /^(text\/(css|javascript)|application\/(javascript|wasm|vnd\.ms-fontobject)|(image|font|audio|video)\/)/;
const SERVICE_WORKER = /\/(sw|[^/]*[-_.]sw|[^/]*service[-_]?worker|ngsw-worker|registerSW)\.m?js$/i;

/** The `Cache-Control` of a file, by its path under the root. */
export function cacheControl(path: string, type: string, cache: ServeStaticOptions["cache"] = "assets"): string {
  const chosen = (typeof cache === "function" ? cache(path) : undefined) ?? standard(path, type, cache === "assets");
  // `dwex dev` sets this: a file there changes under the same name.
  return process.env.DWEX_DEV && chosen.includes("immutable") ? REVALIDATED : chosen;
}

function standard(path: string, type: string, trustsEveryAsset: boolean): string {
  if (type.startsWith("text/html")) return NEVER_CACHED;
  if (SERVICE_WORKER.test(path)) return REVALIDATED;
  return (trustsEveryAsset ? ASSET.test(type) : isFingerprinted(path)) ? IMMUTABLE : REVALIDATED;
}
