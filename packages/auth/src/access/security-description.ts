import type { Route } from "@dwex/core/internal";
import type { AuthScheme } from "../schemes/scheme.ts";
import type { RuleBook } from "./rule-book.ts";

/** `@dwex/openapi` looks this provider up, so neither package imports the other. */
export const SECURITY_DESCRIBER = Symbol.for("dwex.security");

interface SecurityDescription {
  schemes: Record<string, AuthScheme["openApi"]>;
  requirements: Record<string, string[]>[];
  statuses: number[];
}

export function securityDescriber(rules: RuleBook): { describe(route: Route): SecurityDescription | undefined } {
  return {
    describe({ plan }) {
      const rule = rules.ruleFor(plan.type, plan.handler);
      if (!rule) return undefined;
      const { roles, permissions, policies, optional } = rule;
      const described = rule.schemes.filter(({ scheme }) => scheme.openApi);
      return {
        schemes: Object.fromEntries(described.map(({ name, scheme }) => [name, scheme.openApi])),
        requirements: [...described.map(({ name }) => ({ [name]: [...permissions] })), ...(optional ? [{}] : [])],
        statuses: roles.length + permissions.length + policies.length > 0 ? [401, 403] : [401],
      };
    },
  };
}
