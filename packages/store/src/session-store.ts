import type { Backend, Key } from "./backend/backend.ts";
import { milliseconds } from "./duration.ts";

/** Where `@dwex/auth` keeps sessions, so that they hold on every instance. */
export class SessionStore {
  readonly #backend: Backend;

  /** @internal */
  constructor(backend: Backend) {
    this.#backend = backend;
  }

  /** The session, unless it has expired. */
  get(id: string): Promise<string | undefined> {
    return this.#backend.get(keyOf(id));
  }

  /** Keeps a session for `ttlMs` from now. One with no time left is ended. */
  async set(id: string, value: string, ttlMs: number): Promise<void> {
    if (ttlMs <= 0) await this.delete(id);
    else await this.#backend.set(keyOf(id), value, milliseconds(ttlMs, "A session's ttl"));
  }

  /** Ends a session. */
  async delete(id: string): Promise<void> {
    await this.#backend.delete([keyOf(id)]);
  }
}

/** Hashed, so that a list of Redis's keys is not a list of ways to sign in. */
function keyOf(id: string): Key {
  return `session:${Bun.CryptoHasher.hash("sha256", id, "base64url")}`;
}
