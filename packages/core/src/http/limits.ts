import { invalidOption } from "../errors/invalid-option.ts";

/** A number of bytes, or text such as "512kb" or "10mb". */
export type ByteSize = number | string;

/** What one request may take. Past a limit it gets a quick 4xx or 503. Times are in milliseconds. */
export interface Limits {
  /** A parsed body, before and after decompression: 1 MB. */
  bodySize?: ByteSize;
  /** Any body, uploads included: 128 MB. */
  uploadSize?: ByteSize;
  /** Nesting in JSON, forms and queries: 256. */
  depth?: number;
  /** Keys in a query or a form: 1,000. */
  keys?: number;
  /** To send a body, or for an upload to stall: 30,000. 0 for no limit. */
  bodyTimeout?: number;
  /** To begin an answer: 60,000. 0 for no limit. */
  responseTimeout?: number;
  /** For a connection, or a streamed answer other than events, to be silent: 75,000. From 5,000 to 255,000. */
  idleTimeout?: number;
  /** For requests to finish in `close()`, before their connections are cut: 25,000. */
  shutdownTimeout?: number;
}

export type ResolvedLimits = Record<keyof Limits, number>;

const DEFAULTS: ResolvedLimits = {
  bodySize: 1024 ** 2,
  uploadSize: 128 * 1024 ** 2,
  depth: 256,
  keys: 1000,
  bodyTimeout: 30_000,
  responseTimeout: 60_000,
  // Longer than the 60 s after which common load balancers drop a connection, so that they never reuse a closed one.
  idleTimeout: 75_000,
  // Shorter than the 30 s after which Kubernetes kills a process.
  shutdownTimeout: 25_000,
};

export function resolveLimits(given: Limits = {}): ResolvedLimits {
  const limits = { ...DEFAULTS };
  for (const [name, value] of Object.entries(given)) {
    if (!(name in DEFAULTS))
      throw invalidOption(`limits.${name}`, value, `one of ${Object.keys(DEFAULTS).join(", ")} in its place`);
    if (value === undefined) continue;
    const amount = name.endsWith("Size") ? parseSize(value, `limits.${name}`) : value;
    if (typeof amount !== "number" || !(amount >= 0))
      throw invalidOption(`limits.${name}`, value, "a number, 0 or more");
    limits[name as keyof Limits] = amount;
  }
  // Bun's idle clock ticks every four seconds, so anything shorter could end a connection at once.
  if (limits.idleTimeout < 5000 || limits.idleTimeout > 255_000)
    throw invalidOption("limits.idleTimeout", limits.idleTimeout, "5000 to 255000, which is what Bun can keep to");
  return limits;
}

export function parseSize(size: ByteSize, option: string): number {
  if (typeof size === "number" && size >= 0) return size;
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?)\s*([kmg]?)b?$/i.exec(String(size).trim()) ?? [];
  if (amount === undefined) throw invalidOption(option, size, 'a number of bytes, or text such as "10mb"');
  return Math.floor(Number(amount) * 1024 ** ["", "k", "m", "g"].indexOf(unit.toLowerCase()));
}
