import type { Mistake } from "@dwex/core";
import { type Any, isObject, remember } from "@dwex/core/internal";
import { mistake } from "../errors.ts";
import type { Wire } from "../wire/link.ts";
import { routeOf } from "../wire/pattern.ts";
import type { Handler } from "./handlers.ts";

/** Who gets a message. */
export interface Audience {
  /** The one `@MessagePattern`. */
  answerer?: Handler | undefined;
  /** Every `@EventPattern`. */
  readonly listeners: Handler[];
}

/** The handlers of one service, by route. */
export class RouteTable {
  readonly routes = new Map<string, Audience & { readonly extras: Record<string, Any> }>();
  readonly #wildcards: string[];

  constructor(
    handlers: readonly Handler[],
    private readonly wire: Wire,
    mistakes: Mistake[],
  ) {
    for (const handler of handlers) this.#add(handler, mistakes);
    this.#wildcards = wire.covers ? [...this.routes.keys()].filter((route) => /[*+#]|^\$share\//.test(route)) : [];
  }

  /** An exact route answers in preference to one with wildcards. Listeners all hear. */
  audience(name: string, subscription: string | undefined): Audience {
    const exact = this.routes.get(name);
    if (subscription !== undefined && subscription !== name) {
      const { answerer, listeners = [] } = this.routes.get(subscription) ?? {};
      return { answerer: exact?.answerer ? undefined : answerer, listeners };
    }
    const covering = this.#wildcards.filter((route) => route !== name && this.wire.covers?.(route, name));
    const found = [exact, ...covering.map((route) => this.routes.get(route))].filter((each) => each !== undefined);
    return {
      answerer: found.find(({ answerer }) => answerer)?.answerer,
      listeners: found.flatMap(({ listeners }) => listeners),
    };
  }

  #add(handler: Handler, mistakes: Mistake[]): void {
    const { pattern, label, kind, extras } = handler;
    const route = routeOf(pattern);
    const isPattern = typeof pattern === "string" || typeof pattern === "number" || isObject(pattern);
    const objection = isPattern ? this.wire.objection?.(route, "subscribe") : "it is not text, a number or an object";
    if (objection) {
      const what = `${label} cannot have the pattern ${route} on ${this.wire.name}: ${objection}.`;
      mistakes.push(mistake("DWEX_INVALID_PATTERN", what, "Change the pattern, here and in its clients."));
      return;
    }
    const entry = remember(this.routes, route, () => ({ listeners: [], extras: {} }));
    Object.assign(entry.extras, extras);
    if (kind === "event") entry.listeners.push(handler);
    else if (entry.answerer) mistakes.push(duplicate(route, entry.answerer, handler));
    else entry.answerer = handler;
  }
}

export function duplicate(route: string, first: Handler, second: Handler): Mistake {
  const what = `${first.label} and ${second.label} both answer ${route}, and a request can have only one answer.`;
  return mistake("DWEX_DUPLICATE_PATTERN", what, "Remove one of them, or give it another pattern.");
}
