import type { Type } from "../language/types.ts";
import { type MemberKey, Records, refuseMissingCall } from "./records.ts";

/** How long an instance of a provider lives. */
export enum Scope {
  /** One per app, unless it depends on something request-scoped. */
  DEFAULT = 0,
  /** One per consumer. */
  TRANSIENT = 1,
  /** One per request. */
  REQUEST = 2,
  /** One per app; a request-scoped dependency stops the start. */
  SINGLETON = 3,
}

/** Options of `@Injectable`. */
export interface InjectableOptions {
  scope?: Scope;
}

export const injectableRecords = new Records<InjectableOptions>(() => ({}));

/** Marks a class as a provider, which also makes the compiler record its constructor's types. */
export function Injectable(options?: InjectableOptions): ClassDecorator {
  if (typeof options === "function") refuseMissingCall("Injectable", (options as Type).name);
  return (type: object, key?: MemberKey) => {
    injectableRecords.edit(type, key).scope = options?.scope;
  };
}

/** Marks a class that a function makes as a provider. */
export function mixin<T>(type: Type<T>): Type<T> {
  injectableRecords.edit(type);
  return type;
}
