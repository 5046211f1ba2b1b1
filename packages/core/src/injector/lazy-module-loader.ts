import type { DynamicModule } from "../decorators/module.ts";
import type { ModuleNode } from "../graph/nodes.ts";
import type { Type } from "../language/types.ts";
import type { Container } from "./container.ts";
import { runStartHook } from "./lifecycle.ts";
import type { ModuleRef } from "./module-ref.ts";

/** Loads a module after the start. Injectable everywhere. */
export class LazyModuleLoader {
  /** Loads take turns, so that two which share a module construct it once. */
  #turn: Promise<unknown> = Promise.resolve();
  readonly #started = new Map<ModuleNode, Promise<void>>();

  /** @internal */
  constructor(private readonly container: Container) {}

  /** Constructs the module's providers, once, and runs their hooks. Its controllers get no routes. */
  async load(loader: () => Type | DynamicModule | Promise<Type | DynamicModule>): Promise<ModuleRef> {
    const definition = await loader();
    const linking = this.#turn.then(() => this.container.graph.addModule(definition));
    this.#turn = linking.catch(() => undefined);
    const addition = await linking;
    const module = addition.subject as ModuleNode;
    if (addition.nodes.length > 0 || addition.mistakes.length > 0) {
      const starting = this.#start(this.container.instantiate(addition));
      for (const node of addition.nodes) this.#started.set(node.module, starting);
      await starting;
    }
    await this.#started.get(module);
    return this.container.moduleRef(module);
  }

  async #start(making: Promise<unknown[]>): Promise<void> {
    const instances = await making;
    await runStartHook("onModuleInit", instances);
    await runStartHook("onApplicationBootstrap", instances);
  }
}
