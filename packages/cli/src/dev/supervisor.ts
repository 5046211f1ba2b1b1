import { AppProcess, type AppSettings, type Outcome } from "./app-process.ts";

/** Keeps one run of the app going, and tells requests where it is. */
export class Supervisor {
  #app: AppProcess | undefined;
  #next = Promise.withResolvers<Outcome>();
  #isSettled = false;
  /** The end of the run that is being replaced. */
  #replacing: Promise<void> | undefined;
  #isClosed = false;

  constructor(private readonly settings: AppSettings) {}

  /** Waits while the app is starting, so that no request is lost to a restart. */
  get outcome(): Promise<Outcome> {
    return this.#next.promise;
  }

  /** Changes that come while the last run is still ending share one start. */
  restart(): void {
    if (this.#isSettled) this.#next = Promise.withResolvers();
    this.#isSettled = false;
    this.#replacing ??= Promise.resolve(this.#app?.stop()).then(() => {
      this.#replacing = undefined;
      if (!this.#isClosed) this.#app = new AppProcess({ ...this.settings, onOutcome: (each) => this.#settle(each) });
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await (this.#replacing ?? this.#app?.stop());
  }

  kill(): void {
    this.#app?.kill();
  }

  #settle(outcome: Outcome): void {
    if (this.#isSettled) this.#next = Promise.withResolvers();
    this.#isSettled = true;
    this.#next.resolve(outcome);
    this.settings.onOutcome(outcome);
  }
}
