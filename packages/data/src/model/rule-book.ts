import { type Any, type Container, classOf, nodesOf, type ProviderNode } from "@dwex/core/internal";
import type { Table } from "drizzle-orm";
import { failure } from "../errors.ts";
import { type ModelRules, ruleRecords } from "./rules.ts";

interface Entry {
  readonly node: ProviderNode;
  readonly table: Table;
  readonly connection: string;
}

/** Finds an app's `@Rules` providers. They are looked up and not injected, so that they can inject models themselves. */
export class RuleBook {
  #entries: Entry[] = [];
  #modulesRead = 0;

  constructor(private readonly container: Container) {}

  get isEmpty(): boolean {
    return this.#all().length === 0;
  }

  of(table: Table, connection: string): ModelRules<Any>[] {
    const entries = this.#all().filter((entry) => entry.table === table && entry.connection === connection);
    return entries.map(({ node }) => {
      const instance = this.container.injector.peek(node);
      if (instance) return instance as ModelRules<Any>;
      throw failure(
        "DWEX_INVALID_RULES",
        `A model was used, but its rules, ${classOf(node)?.name}, are not constructed yet or are not a singleton.`,
        "Use models from onModuleInit on, and let rules inject nothing request-scoped: each rule is given the request.",
      );
    });
  }

  #all(): Entry[] {
    const { modules } = this.container.graph;
    // Modules can be loaded lazily.
    if (modules.length === this.#modulesRead) return this.#entries;
    this.#modulesRead = modules.length;
    const seen = new Set<unknown>();
    this.#entries = modules.flatMap(nodesOf).flatMap((node) => {
      const type = classOf(node);
      if (!type || seen.has(type)) return [];
      seen.add(type);
      return (ruleRecords.inherited(type)[0] ?? []).map((record) => ({ node, ...record }));
    });
    return this.#entries;
  }
}
