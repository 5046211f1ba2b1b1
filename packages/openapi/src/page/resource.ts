import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { DwexRequest } from "@dwex/core";
import { acceptedEncodings } from "@dwex/core/internal";

interface Encodings {
  readonly plain: Buffer<ArrayBuffer>;
  readonly zipped: Buffer<ArrayBuffer>;
  readonly tag: string;
}

async function encodingsOf(make: () => string | Promise<string>): Promise<Encodings> {
  const plain = Buffer.from(await make());
  return { plain, zipped: await promisify(gzip)(plain), tag: Bun.hash(plain).toString(36) };
}

/** Text that never changes while the app runs. It is made on the first request, and compressed once. */
export function resource(type: string, make: () => string | Promise<string>): (req: DwexRequest) => Promise<Response> {
  let loading: Promise<Encodings> | undefined;
  return async (req) => {
    loading ??= encodingsOf(make).catch((error) => {
      // What failed for this request may work for the next.
      loading = undefined;
      throw error;
    });
    const { plain, zipped, tag } = await loading;
    const isZipped = acceptedEncodings(req.get("accept-encoding")).includes("gzip");
    const headers = { etag: `W/"${tag}"`, "cache-control": "no-cache" };
    req.res.vary("Accept-Encoding");
    if (req.get("if-none-match")?.includes(`"${tag}"`)) return new Response(null, { status: 304, headers });
    const entity = { "content-type": `${type}; charset=utf-8`, ...(isZipped && { "content-encoding": "gzip" }) };
    return new Response(isZipped ? zipped : plain, { headers: { ...headers, ...entity } });
  };
}
