import type { Readable } from "node:stream";

/** Loads Node's streams only for an app that asks for one. */
export function toNodeStream(source: ReadableStream | Uint8Array[]): Readable {
  const { Readable }: typeof import("node:stream") = require("node:stream");
  // The DOM's and Node's declarations of a web stream differ, though Bun has only the one.
  return Array.isArray(source) ? Readable.from(source) : Readable.fromWeb(source as never);
}
