import { runStartHook, runStopHooks } from "./lifecycle.ts";

type Task = () => unknown;

/** Runs one app's start and stop, each once. Injectable, so that a transport can join the shutdown. */
export class Lifecycle {
  readonly #beforeDrain: Task[] = [];
  readonly #drains: Task[] = [];
  readonly #hooks = new Map<string, Promise<void>>();
  #closing: Promise<void> | undefined;

  constructor(private readonly instances: ReadonlySet<unknown>) {}

  get isClosing(): boolean {
    return this.#closing !== undefined;
  }

  /** Runs first in `close()`, while the app still serves. */
  beforeDrain(task: Task): void {
    this.#beforeDrain.push(task);
  }

  /** Stops taking work and finishes what was taken. The drains run side by side, before any destroy hook. */
  onDrain(task: Task): void {
    this.#drains.push(task);
  }

  run(hook: "onModuleInit" | "onApplicationBootstrap"): Promise<void> {
    // A copy: a module that a hook loads lazily runs its own hooks.
    const running = this.#hooks.get(hook) ?? runStartHook(hook, [...this.instances]);
    this.#hooks.set(hook, running);
    return running;
  }

  close(signal?: string): Promise<void> {
    this.#closing ??= this.#close(signal);
    return this.#closing;
  }

  async #close(signal: string | undefined): Promise<void> {
    const settle = (tasks: Task[]): Promise<PromiseSettledResult<unknown>[]> =>
      Promise.allSettled(tasks.map((task) => Promise.try(task)));
    const outcomes = [...(await settle(this.#beforeDrain)), ...(await settle(this.#drains))];
    await runStopHooks(this.instances, signal);
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }
}
