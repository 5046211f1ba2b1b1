import { settlesWithin } from "@dwex/core/internal";

/** The handlers and hooks that are under way in one app, for its shutdown to wait for. */
export class Workload {
  /** From the start of the shutdown, when no more is taken on. */
  isClosing = false;
  /** The app's `shutdownTimeout`, which comes with its first request. */
  timeout = 0;
  readonly #running = new Set<Promise<unknown>>();

  /** `work` must not reject. */
  add(work: Promise<unknown>): void {
    this.#running.add(work);
    void work.then(() => this.#running.delete(work));
  }

  /** Whether all is done by `deadline`, on the clock of `performance.now()`. */
  async finish(deadline: number): Promise<boolean> {
    while (this.#running.size > 0) {
      if (!(await settlesWithin(Math.max(0, deadline - performance.now()), Promise.all(this.#running)))) return false;
    }
    return true;
  }
}
