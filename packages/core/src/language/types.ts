/** Where a signature that NestJS apps rely on says `any`. Everything else uses `unknown`. */
// biome-ignore lint/suspicious/noExplicitAny: named once, here
export type Any = any;

/** A class that can be constructed. */
export type Type<T = Any> = new (...args: Any[]) => T;

/** A class, abstract or not. */
export type Abstract<T = Any> = abstract new (...args: Any[]) => T;

export type AnyFunction = (...args: Any[]) => Any;

export function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return typeof value === "object" && value !== null;
}

export function listOf<T>(value: T | readonly T[] | undefined): readonly T[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? value : [value as T];
}

/** The value under `key`, made and stored on first use. */
export function remember<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

/** One property of what a client sent. An inherited one, such as `constructor`, is not the client's. */
export function ownProperty(data: unknown, key: string): unknown {
  return isObject(data) && Object.hasOwn(data, key) ? data[key] : undefined;
}
