export interface Entry {
  /** Text, or the times at which a rate limit's hits expire. */
  readonly value: string | number[];
  /** On the clock of `performance.now()`, which a change of the system's time does not move. */
  expiresAt: number;
  readonly size: number;
}

const ENTRY_OVERHEAD = 120;

/** Entries under a bound in bytes. Past it, the least recently used go. */
export class Shelf {
  /** A Map iterates in order of insertion, so its first entry is the one to evict. */
  readonly #entries = new Map<string, Entry>();
  #size = 0;

  constructor(
    private readonly capacity: number,
    private readonly onEviction: () => void,
  ) {}

  keys(): Iterable<string> {
    return this.#entries.keys();
  }

  get(key: string): Entry | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    if (entry.expiresAt <= performance.now()) {
      this.delete(key);
      return undefined;
    }
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    return entry;
  }

  /** Says whether the value fits at all. One that does not leaves the shelf as it was. */
  set(key: string, value: Entry["value"], expiresAt: number): boolean {
    const size = ENTRY_OVERHEAD + key.length * 2 + value.length * (typeof value === "string" ? 2 : 8);
    if (size > this.capacity) return false;
    this.delete(key);
    this.#entries.set(key, { value, expiresAt, size });
    this.#size += size;
    const now = performance.now();
    for (const [oldest, entry] of this.#entries) {
      if (entry.expiresAt > now) {
        if (this.#size <= this.capacity) break;
        this.onEviction();
      }
      this.delete(oldest);
    }
    return true;
  }

  delete(key: string): void {
    this.#size -= this.#entries.get(key)?.size ?? 0;
    this.#entries.delete(key);
  }
}
