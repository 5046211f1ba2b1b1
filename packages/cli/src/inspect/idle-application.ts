import { ConfigModule, DwexApplication, type InjectionToken, type Mistake, type Type } from "@dwex/core";
import {
  type Any,
  type Assembly,
  type Binding,
  configuredBindings,
  duplicateRoutes,
  inMiddlewareOrder,
  nodesOf,
  type ProviderNode,
  tokenName,
} from "@dwex/core/internal";
import { outlineModules } from "./modules.ts";
import type { Outline } from "./outline.ts";
import { outlineRoutes } from "./routes.ts";
import { hollowInstance, isUnknown, standIn } from "./stand-in.ts";

/** Records what the entry sets up, constructs none of the app's classes, and ends the process at `listen`. */
export class IdleApplication extends DwexApplication {
  readonly #bindings: Binding[] = [];
  readonly #mistakes: Mistake[] = [];
  readonly #gaps: string[] = [];

  constructor(
    private readonly parts: Assembly,
    options?: object,
  ) {
    super(parts, options);
  }

  /** Reads each module's middleware. */
  async prepare(): Promise<this> {
    const { container, root, addition } = this.parts;
    this.#mistakes.push(...addition.mistakes);
    await container.injector.instantiate(addition.nodes.filter(isSetting));
    for (const module of inMiddlewareOrder(root).filter(({ type }) => type.prototype.configure)) {
      const bindings = await configuredBindings(hollowInstance(module.type)).catch((error: Error) => {
        this.#gaps.push(`The middleware of ${module.name} is left out, since its configure() failed: ${error.message}`);
        return [];
      });
      this.#bindings.push(...bindings);
      for (const type of new Set(bindings.map(({ source }) => source as Type))) {
        if (type.prototype?.use && !container.graph.findEnhancer(module, type))
          this.#mistakes.push(...container.graph.addClass(type, module).mistakes);
      }
    }
    return this;
  }

  outline(): Outline {
    const found = [...this.#mistakes];
    const routes = this.parts.host.routes(found);
    found.push(...duplicateRoutes(routes, ({ plan }) => plan.label));
    const mistakes = [...new Map(found.map((each) => [each.message, each])).values()];
    return {
      routes: outlineRoutes(this.parts, routes, this.#bindings),
      ...outlineModules(this.parts.root, mistakes),
      gaps: this.#gaps,
    };
  }

  override get(token: InjectionToken, options?: object): Any {
    const { container, root } = this.parts;
    const { graph } = container;
    const node = graph.find(root, token) ?? graph.modules.flatMap(nodesOf).find((each) => each.token === token);
    if (node && isSetting(node)) return super.get(token, options);
    return standIn(tokenName(token), typeof token === "function" ? token.prototype : null);
  }

  override async resolve(token: InjectionToken): Promise<Any> {
    return this.get(token);
  }

  override select(): this {
    return this;
  }

  override setGlobalPrefix(prefix: string, options?: object): this {
    return super.setGlobalPrefix(isUnknown(prefix) ? String(prefix) : prefix, options);
  }

  override async init(): Promise<this> {
    return this;
  }

  override listen(): never {
    process.exit(0);
  }
}

/** Plain values and core's own configuration, which the entry may need for its prefix and which open nothing. */
function isSetting({ recipe, module }: ProviderNode): boolean {
  return recipe.kind === "value" || (module.type === ConfigModule && recipe.kind === "factory");
}
