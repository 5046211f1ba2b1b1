import { join } from "node:path";
import { ASSET, BUNDLE, INDEX, LARGE_FILE, LARGE_FILE_BYTES } from "../fixtures/site.ts";
import type { Expectation, Workload } from "./workload.ts";

const browser = { "accept-encoding": "gzip, deflate, br, zstd" };
const navigation = { ...browser, accept: "text/html,application/xhtml+xml,*/*;q=0.8", "sec-fetch-mode": "navigate" };

export function staticWorkloads(root: string): Workload[] {
  const file = (path: string, type: string): Expectation => ({ status: 200, type, file: join(root, path) });
  return [
    { name: "asset", call: { path: ASSET, headers: browser }, expected: file(ASSET, "text/css") },
    { name: "spa", call: { path: "/orders/42/edit", headers: navigation }, expected: file(INDEX, "text/html") },
    { name: "bundle", call: { path: BUNDLE, headers: browser }, expected: file(BUNDLE, "text/javascript") },
    // Servers choose different encodings, or none. In this row they all send the same bytes.
    {
      name: "bundle-plain",
      call: { path: BUNDLE, headers: { "accept-encoding": "identity" } },
      expected: file(BUNDLE, "text/javascript"),
    },
    {
      name: "large",
      call: { path: LARGE_FILE, headers: browser },
      expected: file(LARGE_FILE, "video/mp4"),
      download: { bytes: LARGE_FILE_BYTES, connections: 8 },
    },
  ];
}
