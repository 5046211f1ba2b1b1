import type { AnyFunction } from "../language/types.ts";

type Listener = AnyFunction & { listener?: AnyFunction };

/** The part of Node's `EventEmitter` that middleware and streams use. It costs nothing until someone listens. */
export class Emitter {
  #listeners: Map<string, Listener[]> | undefined;

  on(event: string, listener: AnyFunction): this {
    this.#listeners ??= new Map();
    this.#listeners.set(event, [...(this.#listeners.get(event) ?? []), listener]);
    return this;
  }

  addListener(event: string, listener: AnyFunction): this {
    return this.on(event, listener);
  }

  once(event: string, listener: AnyFunction): this {
    const wrapper = (...args: unknown[]): void => {
      this.removeListener(event, wrapper);
      listener.apply(this, args);
    };
    return this.on(event, Object.assign(wrapper, { listener }));
  }

  removeListener(event: string, listener: AnyFunction): this {
    const kept = this.#listeners?.get(event)?.filter((each) => each !== listener && each.listener !== listener);
    if (kept) this.#listeners?.set(event, kept);
    return this;
  }

  off(event: string, listener: AnyFunction): this {
    return this.removeListener(event, listener);
  }

  emit(event: string, ...args: unknown[]): boolean {
    const listeners = this.listeners(event);
    for (const listener of listeners) listener.apply(this, args);
    return listeners.length > 0;
  }

  listeners(event: string): AnyFunction[] {
    return this.#listeners?.get(event) ?? [];
  }

  listenerCount(event: string): number {
    return this.listeners(event).length;
  }
}
