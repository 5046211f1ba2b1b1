import { enhancerRecords } from "../decorators/enhancers.ts";
import { parameterRecords } from "../decorators/parameter.ts";
import { tokenName } from "../decorators/token.ts";
import { type Mistake, mistake } from "../errors/dwex-error.ts";
import type { Any, Type } from "../language/types.ts";

export const KINDS = {
  guards: { noun: "guard", method: "canActivate" },
  interceptors: { noun: "interceptor", method: "intercept" },
  pipes: { noun: "pipe", method: "transform" },
  filters: { noun: "filter", method: "catch" },
} as const;

/** The guards, interceptors, pipes and filters that a class names by class, so that they are checked with the rest. */
export function enhancerClasses(type: Type, moduleName: string, mistakes: Mistake[]): Type[] {
  const classes: Type[] = [];
  const check = (kind: keyof typeof KINDS, enhancers: readonly Any[]): void => {
    const { noun, method } = KINDS[kind];
    for (const enhancer of enhancers) {
      if (typeof enhancer === "function" && enhancer.prototype) classes.push(enhancer);
      else if (typeof enhancer?.[method] !== "function") {
        const who = `${tokenName(type)} in ${moduleName}`;
        mistakes.push(
          mistake(
            enhancer === undefined ? "DWEX_UNDEFINED_ENTRY" : "DWEX_MISPLACED_ENTRY",
            `${who} uses a ${noun} that is ${enhancer === undefined ? "undefined" : `not a class or an object with ${method}()`}.`,
            "",
            `Solution: Pass the ${noun}'s class or an instance of it, imported from its own file.`,
          ),
        );
      }
    }
  };
  for (const record of [...enhancerRecords.inherited(type), ...enhancerRecords.members(type).values()]) {
    for (const kind of Object.keys(KINDS) as (keyof typeof KINDS)[]) check(kind, record[kind]);
  }
  for (const parameters of parameterRecords.members(type, true).values()) {
    for (const { pipes } of parameters) check("pipes", pipes);
  }
  return classes;
}
