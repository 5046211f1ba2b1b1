import type { Type } from "../language/types.ts";
import type { Provider } from "./provider.ts";
import { type MemberKey, Records } from "./records.ts";
import type { ForwardReference, InjectionToken } from "./token.ts";

/** What a module holds, what it sees and what it shares. */
export interface ModuleMetadata {
  /** Modules whose exports this one may inject. */
  imports?: readonly (Type | DynamicModule | Promise<DynamicModule> | ForwardReference)[];
  controllers?: readonly Type[];
  /** Private to this module unless exported. */
  providers?: readonly Provider[];
  /** Own providers, and imported modules, that importers of this module may use. */
  exports?: readonly (InjectionToken | Provider | DynamicModule | ForwardReference)[];
}

/** A module configured by a call, such as `forRoot(options)`. It adds to what `@Module` says of the class. */
export interface DynamicModule extends ModuleMetadata {
  module: Type;
  global?: boolean;
}

export const moduleRecords = new Records<{ metadata?: ModuleMetadata; global?: boolean }>(() => ({}));

/** Makes a class a module. */
export function Module(metadata: ModuleMetadata): ClassDecorator {
  return (type: object, key?: MemberKey) => {
    moduleRecords.edit(type, key).metadata = metadata;
  };
}

/** Lets every module inject this module's exports without importing it. */
export function Global(): ClassDecorator {
  return (type: object, key?: MemberKey) => {
    moduleRecords.edit(type, key).global = true;
  };
}
