import { DwexError, type ModuleRef, type Type } from "@dwex/core";
import { failure } from "../errors.ts";

/** The app's one instance of a service. Of two, such as for access and refresh tokens, neither is a safe guess. */
export function soleProvider<T>(
  providers: ModuleRef,
  type: Type<T>,
  scheme: string,
  solutions: { none: string; several: string },
): T {
  const found = new Set(instancesOf(providers, type));
  if (found.size === 1) return found.values().next().value as T;
  throw failure(
    "DWEX_AUTH_NOT_SET_UP",
    `${scheme} needs one ${type.name}, and the app has ${found.size || "none"}.`,
    found.size === 0 ? solutions.none : solutions.several,
  );
}

function instancesOf<T>(providers: ModuleRef, type: Type<T>): T[] {
  try {
    return providers.get(type, { strict: false, each: true });
  } catch (error) {
    if (error instanceof DwexError && error.code.startsWith("DWEX_NOT_")) return [];
    throw error;
  }
}
