import type { Any } from "@dwex/core/internal";

/** Takes the place of an instance that was never constructed. Whatever is asked of it is `unknown(...)`. */
export function standIn(name: string, prototype: object | null = null): Any {
  return new Proxy(Object.create(prototype), {
    get: (target, key) => (key === "constructor" ? (prototype ? target.constructor : { name }) : memberOf(name, key)),
  });
}

/** Like `standIn`, but its own methods are real. */
export function hollowInstance(type: { name: string; prototype: object }): Any {
  return new Proxy(Object.create(type.prototype), {
    get: (target, key, self) => (key in target ? Reflect.get(target, key, self) : memberOf(type.name, key)),
  });
}

const unknowns = new WeakSet<object>();

export function isUnknown(value: unknown): boolean {
  return typeof value === "function" && unknowns.has(value);
}

/** A value that can be called, read, awaited, spread and printed. It prints as "<Settings.prefix>". */
function unknown(name: string): unknown {
  const value: object = new Proxy(() => undefined, {
    apply: () => value,
    get: (_, key) => (key === "name" ? `<${name}>` : memberOf(name, key)),
  });
  unknowns.add(value);
  return value;
}

function memberOf(owner: string, key: string | symbol): unknown {
  if (key === Symbol.toPrimitive || key === "toString" || key === "toJSON") return () => `<${owner}>`;
  if (key === Symbol.iterator) return () => [].values();
  return typeof key === "symbol" || key === "then" || key === "prototype" ? undefined : unknown(`${owner}.${key}`);
}
