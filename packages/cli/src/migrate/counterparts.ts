import { DESTINATIONS, packageOf } from "./destinations.ts";
import { APP_METHODS, DWEX_EXPORTS } from "./dwex-exports.ts";

export interface Counterpart {
  readonly from: string;
  readonly name: string;
  readonly isType: boolean;
}

function has(words: string, name: string): boolean {
  return words.trim().split(/\s+/).includes(name);
}

/** What takes the place of an export, if anything does. */
export function counterpartOf(specifier: string, imported: string): Counterpart | undefined {
  const { packages = [], renames = {}, only } = DESTINATIONS[packageOf(specifier)] ?? {};
  if (only && !only.includes(imported)) return undefined;
  const name = Object.hasOwn(renames, imported)
    ? (renames[imported] as string)
    : imported.replace(/^I?Nest(?=[A-Z])/, "Dwex");
  // INestMicroservice is in @nestjs/common, though its counterpart is not in core.
  for (const from of name === "DwexMicroservice" ? ["@dwex/microservices"] : packages) {
    const { values = "", types = "" } = DWEX_EXPORTS[from] ?? {};
    if (has(values, name) || has(types, name)) return { from, name, isType: !has(values, name) };
  }
  return undefined;
}

export function adviceOn(specifier: string): string {
  const known = DESTINATIONS[packageOf(specifier)];
  return known ? (known.advice ?? "") : "The package is built on Nest; wrap the library beneath it in a provider.";
}

export function isAppMethod(name: string): boolean {
  return has(APP_METHODS, name);
}
