import type { Type } from "../language/types.ts";
import { injectableRecords, type Scope } from "./injectable.ts";
import { type MemberKey, Records, refuseMissingCall } from "./records.ts";

/** The version of a route that answers whichever version is asked for, or none. */
export const VERSION_NEUTRAL: unique symbol = Symbol("VERSION_NEUTRAL");

/** The version or versions that a controller or handler serves. */
export type VersionValue = string | typeof VERSION_NEUTRAL | (string | typeof VERSION_NEUTRAL)[];

/** The long form of `@Controller`'s argument. */
export interface ControllerOptions {
  path?: string | string[];
  /** Answer only for these hosts, such as ":account.example.com". */
  host?: string | RegExp | (string | RegExp)[];
  version?: VersionValue;
  scope?: Scope;
}

export const controllerRecords = new Records<ControllerOptions>(() => ({}));

/** Makes a class a controller, whose routes start with the given path. */
export function Controller(pathOrOptions: string | string[] | ControllerOptions = {}): ClassDecorator {
  if (typeof pathOrOptions === "function") refuseMissingCall("Controller", (pathOrOptions as Type).name);
  const isPath = typeof pathOrOptions === "string" || Array.isArray(pathOrOptions);
  const options = isPath ? { path: pathOrOptions } : pathOrOptions;
  return (type: object, key?: MemberKey) => {
    Object.assign(controllerRecords.edit(type, key), options);
    injectableRecords.edit(type).scope ??= options.scope;
    Reflect.defineMetadata("path", options.path || "/", type);
  };
}
