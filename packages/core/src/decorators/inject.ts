import type { Any } from "../language/types.ts";
import { type MemberKey, Records } from "./records.ts";
import type { ForwardReference, InjectionToken } from "./token.ts";

/** What decorators say about one parameter or property. */
export interface InjectionRecord {
  /** Present, and perhaps `undefined` after an import cycle, when `@Inject` was given an argument. */
  token?: InjectionToken | ForwardReference | undefined;
  optional?: boolean;
  /** Injects a part of the provider in place of the whole. */
  select?: (provided: Any, declaredType: unknown) => unknown;
}

interface MemberRecord {
  /** Set when the property or method itself is decorated. */
  self?: InjectionRecord;
  parameters: InjectionRecord[];
  /** The prototype that declares the member. */
  owner?: object;
}

export const injectionRecords = new Records<MemberRecord>(() => ({ parameters: [] }));

export type InjectionDecorator = PropertyDecorator & ParameterDecorator & MethodDecorator;

export function injection(says: InjectionRecord): InjectionDecorator {
  return (owner: object, key: MemberKey | undefined, index?: unknown) => {
    const record = injectionRecords.edit(owner, key);
    record.owner = owner;
    if (typeof index === "number") record.parameters[index] = { ...record.parameters[index], ...says };
    else record.self = { ...record.self, ...says };
  };
}

/**
 * On a parameter or property, names the token to inject; without one, the declared type is the token.
 * On a method, has it called with its parameters injected, straight after construction.
 */
export function Inject(...given: [token?: InjectionToken | ForwardReference]): InjectionDecorator {
  return injection(given.length === 0 ? {} : { token: given[0] });
}

/** Injects `undefined` where no provider is visible. */
export function Optional(): InjectionDecorator {
  return injection({ optional: true });
}

/** Lists a constructor's tokens by hand, for a class that is not compiled with decorator metadata. */
export function Dependencies(...tokens: (InjectionToken | ForwardReference)[]): ClassDecorator {
  return (type) => {
    for (const [index, token] of tokens.entries()) injection({ token })(type, undefined, index);
  };
}
