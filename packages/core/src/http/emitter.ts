import type { AnyFunction } from "../language/types.ts";

type Listener = AnyFunction & { listener?: AnyFunction };

/** The part of Node's `EventEmitter` that middleware and streams use. It costs nothing until someone listens. */
export class Emitter {
  // Declared only: an initialiser shared by requests and responses would run, unoptimised, for each of both.
  declare private byEvent: Map<string, Listener[]> | undefined;

  on(event: string, listener: AnyFunction): this {
    this.byEvent ??= new Map();
    this.byEvent.set(event, [...(this.byEvent.get(event) ?? []), listener]);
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
    const kept = this.byEvent?.get(event)?.filter((each) => each !== listener && each.listener !== listener);
    if (kept) this.byEvent?.set(event, kept);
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
    return this.byEvent?.get(event) ?? [];
  }

  listenerCount(event: string): number {
    return this.listeners(event).length;
  }
}
