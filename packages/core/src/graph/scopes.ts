import { Scope } from "../decorators/injectable.ts";
import { type Mistake, mistake } from "../errors/dwex-error.ts";
import type { ProviderNode } from "./nodes.ts";

/** Spreads request scope to consumers, and reports those that refuse it. `ordered` has dependencies first. */
export function spreadScopes(ordered: readonly ProviderNode[], mistakes: Mistake[]): void {
  // One pass settles everything but a cycle, whose deferred edge points at a later node.
  for (let changed = true; changed; ) {
    changed = false;
    for (const node of ordered) {
      if (node.recipe.kind === "alias" && node.dependencies[0]?.target?.scope === Scope.TRANSIENT) {
        node.scope = Scope.TRANSIENT;
      }
      if (node.perRequest || !node.dependencies.some(({ target }) => target?.perRequest)) continue;
      node.perRequest = changed = true;
    }
  }
  for (const node of ordered) {
    const isModule = node === node.module.self;
    if (node.perRequest && (node.scope === Scope.SINGLETON || isModule)) mistakes.push(conflict(node, isModule));
    for (const { deferred, target } of node.dependencies) {
      if (deferred && target?.scope === Scope.TRANSIENT) mistakes.push(transientCycle(node, target));
    }
  }
}

/** "Cache -> Billing -> Tenant": the shortest way from a node to the request-scoped provider that it holds. */
export function requestScopePath(start: ProviderNode): string {
  const paths = new Map([[start, start.name]]);
  for (const [node, path] of paths) {
    if (node.scope === Scope.REQUEST) return path;
    for (const { target } of node.dependencies) {
      if (target?.perRequest && !paths.has(target)) paths.set(target, `${path} -> ${target.name}`);
    }
  }
  return start.name;
}

function conflict(node: ProviderNode, isModule: boolean): Mistake {
  const what = isModule
    ? `The module ${node.name} is made once`
    : `${node.name} in ${node.module.name} is declared Scope.SINGLETON`;
  return mistake(
    "DWEX_SCOPE_CONFLICT",
    `${what}, but it depends on something request-scoped: ${requestScopePath(node)}.`,
    "",
    `Solution: ${isModule ? "Move that dependency to a provider" : `Remove the scope from ${node.name}`}, or pass the request's data as an argument.`,
  );
}

function transientCycle(node: ProviderNode, target: ProviderNode): Mistake {
  return mistake(
    "DWEX_SCOPE_CONFLICT",
    `${node.name} in ${node.module.name} closes a cycle with forwardRef to ${target.name}, which is transient:`,
    "there is no one instance to refer to.",
    "",
    `Solution: Remove Scope.TRANSIENT from ${target.name}, or put the forwardRef on another step of the cycle.`,
  );
}
