/** Lets one holder in at a time, in order of arrival. */
export class Turns {
  readonly #waiting = new Set<() => void>();
  #isTaken = false;

  constructor(
    private readonly timeout: number,
    private readonly tooLong: () => Error,
  ) {}

  get isTaken(): boolean {
    return this.#isTaken;
  }

  async take(): Promise<void> {
    if (!this.#isTaken) {
      this.#isTaken = true;
      return;
    }
    const { promise, resolve, reject } = Promise.withResolvers<void>();
    const timer = setTimeout(() => {
      this.#waiting.delete(resolve);
      reject(this.tooLong());
    }, this.timeout);
    this.#waiting.add(resolve);
    await promise.finally(() => clearTimeout(timer));
  }

  release(): void {
    const [next] = this.#waiting;
    this.#isTaken = next !== undefined;
    if (!next) return;
    this.#waiting.delete(next);
    next();
  }

  async during<T>(work: () => T | Promise<T>): Promise<T> {
    await this.take();
    try {
      return await work();
    } finally {
      this.release();
    }
  }
}
