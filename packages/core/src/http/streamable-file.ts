import type { Readable } from "node:stream";
import { toNodeStream } from "./node-stream.ts";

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
    const { source } = this;
    if (source instanceof Uint8Array) return toNodeStream([source]);
    if (source instanceof Blob) return toNodeStream(source.stream());
    return source instanceof ReadableStream ? toNodeStream(source) : source;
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
