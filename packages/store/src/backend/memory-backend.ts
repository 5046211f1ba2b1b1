import { Logger } from "@dwex/core";
import { remember } from "@dwex/core/internal";
import { StoreUnavailableException } from "../errors.ts";
import { Backend, type Key, type Listener, type Rate, type Tally } from "./backend.ts";
import { Channels } from "./channels.ts";
import { Shelf } from "./shelf.ts";

const logger = new Logger("Store");
const BLOCKED = "blocked";

const expiry = (ttl: number): number => (ttl === 0 ? Infinity : performance.now() + ttl);

/** The store of one process. No method awaits between its read and its write, which makes each atomic. */
export class MemoryBackend extends Backend {
  readonly shared = undefined;
  readonly #shelves = new Map<string, Shelf>();
  readonly #channels = new Channels();

  constructor(private readonly areaSize = 64 * 1024 ** 2) {
    super();
  }

  async getMany(keys: readonly Key[]): Promise<(string | undefined)[]> {
    return keys.map((key) => this.#shelf(key).get(key)?.value as string | undefined);
  }

  async set(key: Key, value: string, ttl: number): Promise<void> {
    this.#put(key, value, expiry(ttl));
  }

  async add(key: Key, value: string, ttl: number): Promise<boolean> {
    if (this.#shelf(key).get(key)) return false;
    this.#put(key, value, expiry(ttl));
    return true;
  }

  async keep(key: Key, value: string, ttl: number): Promise<string> {
    const entry = this.#shelf(key).get(key);
    if (entry) entry.expiresAt = Math.max(entry.expiresAt, expiry(ttl));
    else this.#put(key, value, expiry(ttl));
    return (entry?.value as string | undefined) ?? value;
  }

  async renewIf(key: Key, value: string, ttl: number): Promise<boolean> {
    const entry = this.#shelf(key).get(key);
    if (entry?.value !== value) return false;
    entry.expiresAt = expiry(ttl);
    return true;
  }

  async deleteIf(key: Key, value: string): Promise<void> {
    const shelf = this.#shelf(key);
    if (shelf.get(key)?.value === value) shelf.delete(key);
  }

  async delete(keys: readonly Key[]): Promise<number> {
    let count = 0;
    for (const key of keys) {
      const shelf = this.#shelf(key);
      if (shelf.get(key)) count++;
      shelf.delete(key);
    }
    return count;
  }

  async deleteAll(prefix: Key): Promise<void> {
    const shelf = this.#shelf(prefix);
    for (const key of shelf.keys()) if (key.startsWith(prefix)) shelf.delete(key);
  }

  async remaining(key: Key): Promise<number | undefined> {
    const entry = this.#shelf(key).get(key);
    return entry && Math.ceil(entry.expiresAt - performance.now());
  }

  async increment(key: Key, by: number, ttl: number): Promise<number | undefined> {
    const entry = this.#shelf(key).get(key);
    if (entry && !/^(0|-?[1-9]\d*)$/.test(entry.value as string)) return undefined;
    const count = Number(entry?.value ?? 0) + by;
    this.#put(key, String(count), entry?.expiresAt ?? expiry(ttl));
    return count;
  }

  async hit(key: Key, { ttl, limit, blockDuration }: Rate): Promise<Tally> {
    // Whole milliseconds, so that a wait of 60 s never comes out as 60.0000001 and is rounded up.
    const now = Math.floor(performance.now());
    const entry = this.#shelf(key).get(key);
    if (entry?.value === BLOCKED) return { isBlocked: true, hits: limit + 1, wait: entry.expiresAt - now };
    const window = (entry?.value ?? []) as number[];
    while ((window[0] ?? Infinity) <= now) window.shift();
    const hits = window.length + 1;
    if (hits > limit && blockDuration > 0) {
      this.#put(key, BLOCKED, now + blockDuration);
      return { isBlocked: true, hits, wait: blockDuration };
    }
    if (hits <= limit) {
      window.push(now + ttl);
      this.#put(key, window, now + ttl);
    }
    return { isBlocked: hits > limit, hits, wait: (window[0] ?? now + ttl) - now };
  }

  async publish(channel: string, message: string): Promise<void> {
    // Never inside the publisher's own call, since on Redis it could not be.
    queueMicrotask(() => this.#channels.deliver(message, channel));
  }

  async subscribe(channel: string, listener: Listener): Promise<() => void> {
    return this.#channels.add(channel, listener);
  }

  async ping(): Promise<void> {}

  #put(key: Key, value: string | number[], expiresAt: number): void {
    if (this.#shelf(key).set(key, value, expiresAt)) return;
    const cause = new RangeError(`A value is larger than the store's maxSize of ${this.areaSize} bytes.`);
    logger.warn(cause.message);
    throw new StoreUnavailableException(cause);
  }

  #shelf(key: Key): Shelf {
    const area = key.slice(0, key.indexOf(":"));
    return remember(this.#shelves, area, () => {
      let isExpected = area === "cache";
      return new Shelf(this.areaSize, () => {
        if (!isExpected) logger.warn(`The ${area} area is full, and its oldest entries are going. Raise maxSize.`);
        isExpected = true;
      });
    });
  }
}
