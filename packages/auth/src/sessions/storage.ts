/** Where sessions are kept. The `SessionStore` of `@dwex/store` is one. */
export interface SessionStorage {
  get(id: string): Promise<string | undefined>;
  set(id: string, value: string, ttlMs: number): Promise<void>;
  delete(id: string): Promise<void>;
}

const MAX_ENTRIES = 100_000;
const MAX_CHARACTERS = 32 * 1024 * 1024;

/** For one process. When it is full, the entries that were used longest ago make room. */
export class MemorySessionStorage implements SessionStorage {
  readonly #entries = new Map<string, { value: string; expiresAt: number }>();
  #characters = 0;

  async get(id: string): Promise<string | undefined> {
    const entry = this.#entries.get(id);
    this.#remove(id);
    if (!entry || entry.expiresAt <= Date.now()) return undefined;
    this.#add(id, entry.value, entry.expiresAt);
    return entry.value;
  }

  async set(id: string, value: string, ttlMs: number): Promise<void> {
    this.#remove(id);
    this.#add(id, value, Date.now() + ttlMs);
    for (const [oldest, { expiresAt }] of this.#entries) {
      const isFull = this.#entries.size > MAX_ENTRIES || this.#characters > MAX_CHARACTERS;
      if (!isFull && expiresAt > Date.now()) break;
      this.#remove(oldest);
    }
  }

  async delete(id: string): Promise<void> {
    this.#remove(id);
  }

  #add(id: string, value: string, expiresAt: number): void {
    this.#entries.set(id, { value, expiresAt });
    this.#characters += value.length;
  }

  #remove(id: string): void {
    this.#characters -= this.#entries.get(id)?.value.length ?? 0;
    this.#entries.delete(id);
  }
}
