import type { JsonFile } from "../source/json-file.ts";
import type { PathSettings } from "./local-types.ts";

export interface Tsconfig {
  readonly compilerOptions?: PathSettings & { target?: string; types?: string[]; useDefineForClassFields?: boolean };
}

const SETTINGS = {
  target: "ESNext",
  module: "Preserve",
  moduleResolution: "bundler",
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  // With this, tsc names every type import that Bun would trip over.
  isolatedModules: true,
  skipLibCheck: true,
  noEmit: true,
  allowImportingTsExtensions: true,
};

const BUN_TYPES = ["bun-types", "bun-types/test-globals"];

export function migrateTsconfig(tsconfig: JsonFile<Tsconfig>): void {
  const { target = "ESNext", types = [], useDefineForClassFields } = tsconfig.value.compilerOptions ?? {};
  const set = (name: string, value: unknown): void => tsconfig.set(["compilerOptions", name], value);
  for (const [name, value] of Object.entries(SETTINGS)) set(name, value);
  // Under the older target a field with no value was absent, and a DTO relies on that.
  if (/^es(5|6|201\d|202[01])$/i.test(target) && useDefineForClassFields === undefined)
    set("useDefineForClassFields", false);
  set("types", [...new Set([...types.filter((name) => !/^(jest|vitest)\b/.test(name)), ...BUN_TYPES])]);
}
