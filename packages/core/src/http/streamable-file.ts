import type { Readable } from "node:stream";

/** The headers to send a `StreamableFile` with. */
export interface StreamableFileOptions {
  /** "application/octet-stream" by default. */
  type?: string;
  disposition?: string | string[];
  length?: number;
}

/** A result that is sent as a file: bytes, a Node or web stream, or a `Bun.file`. */
export class StreamableFile {
  constructor(
    readonly source: Uint8Array | Readable | ReadableStream | Blob,
    readonly options: StreamableFileOptions = {},
  ) {}

  /** The content, as a Node stream. */
  getStream(): Readable {
    const { Readable }: typeof import("node:stream") = require("node:stream");
    const { source } = this;
    if (source instanceof Readable) return source;
    if (source instanceof Uint8Array) return Readable.from([source]);
    return Readable.fromWeb(source instanceof Blob ? source.stream() : source);
  }

  /** The options, with their defaults filled in. */
  getHeaders(): { type: string; disposition: string | string[] | undefined; length: number | undefined } {
    const { source, options } = this;
    return {
      type: options.type ?? ((source instanceof Blob && source.type) || "application/octet-stream"),
      disposition: options.disposition,
      length: options.length ?? (source instanceof Uint8Array ? source.length : undefined),
    };
  }
}
