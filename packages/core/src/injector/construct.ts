import type { ProviderNode, Recipe } from "../graph/nodes.ts";
import { adopt, type Eventual } from "../language/eventual.ts";

/** Follows a node's recipe, given the values of its dependencies. */
export function construct({ recipe }: ProviderNode, values: unknown[]): Eventual<unknown> {
  switch (recipe.kind) {
    case "factory":
      return adopt(recipe.factory(...values));
    case "value":
      return recipe.value;
    case "class":
      break;
    default:
      return values[0];
  }
  return recipe.members.length === 0 ? new recipe.type(...values) : withMembers(recipe, values);
}

function withMembers({ type, arity, members }: Recipe & { kind: "class" }, values: unknown[]): Eventual<unknown> {
  const instance = new type(...values.slice(0, arity));
  const calls: (() => unknown)[] = [];
  let next = arity;
  for (const { key, kind, count } of members) {
    const own = values.slice(next, next + count);
    next += count;
    if (kind === "method") calls.push(() => instance[key](...own));
    // An absent optional dependency leaves the property's initial value in place.
    else if (own[0] !== undefined) instance[key] = own[0];
  }
  const results = calls.map((call) => call());
  return results.some((result) => result instanceof Promise) ? Promise.all(results).then(() => instance) : instance;
}
