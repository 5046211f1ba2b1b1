import type { ProviderNode } from "../graph/nodes.ts";
import { type Injector, isSingleton } from "../injector/injector.ts";
import { after, type Eventual } from "../language/eventual.ts";
import type { CallContext } from "./context.ts";

/** An enhancer or a controller, looked up once: the instance itself, or the way to each request's own. */
export interface Bound<T> {
  /** What it is an instance of, as far as is known before a request. */
  readonly prototype: object | null;
  readonly fixed?: T;
  readonly supply?: (context: CallContext) => Eventual<T>;
}

export function bindInstance<T>(fixed: T): Bound<T> {
  return { fixed, prototype: Object.getPrototypeOf(fixed) };
}

export function bindNode<T>(node: ProviderNode, injector: Injector): Bound<T> {
  const supplier = injector.supplier(node);
  const prototype = node.recipe.kind === "class" ? node.recipe.type.prototype : null;
  if (node.perRequest) return { prototype, supply: (context) => supplier(context.scope) as Eventual<T> };
  const instance = (isSingleton(node) ? injector.peek(node) : supplier(undefined)) as Eventual<T>;
  return instance instanceof Promise ? { prototype, supply: () => instance } : bindInstance(instance);
}

/** A function that calls `use` with the right instance. A fixed one costs no lookup. */
export function using<T, A, R>(
  { fixed, supply }: Bound<T>,
  use: (instance: T, context: CallContext, argument: A) => Eventual<R>,
): (context: CallContext, argument: A) => Eventual<R> {
  if (!supply) return (context, argument) => use(fixed as T, context, argument);
  return (context, argument) => after(supply(context), (instance) => use(instance, context, argument));
}
