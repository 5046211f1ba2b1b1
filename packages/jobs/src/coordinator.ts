import type { TLSOptions } from "bun";

/** The other instances of the app, as `@dwex/store` offers them when it is on Redis. */
export interface Coordinator {
  readonly url: string;
  readonly prefix: string;
  readonly tls: TLSOptions | undefined;
  /** Gives `true` to the first caller within `ttl` milliseconds, on whichever instance. */
  claim(name: string, ttl: number): Promise<boolean>;
  /** `undefined` where another holder has it. */
  lock(name: string): Promise<AsyncDisposable | undefined>;
}

/** For `inject`. It gives nothing where the app has no store, or one in memory. */
export const COORDINATOR = { token: Symbol.for("dwex.store.coordinator"), optional: true };
