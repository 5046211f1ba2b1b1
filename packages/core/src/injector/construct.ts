import type { ProviderNode } from "../graph/nodes.ts";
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
  const { type, arity, members } = recipe;
  if (members.length === 0) return new type(...values);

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
