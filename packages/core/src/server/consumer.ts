import { controllerRecords, VERSION_NEUTRAL } from "../decorators/controller.ts";
import { invalidOption } from "../errors/invalid-option.ts";
import type { ModuleNode } from "../graph/nodes.ts";
import type { Container } from "../injector/container.ts";
import { SCOPE } from "../injector/request-scope.ts";
import { after } from "../language/eventual.ts";
import { type AnyFunction, listOf, type Type } from "../language/types.ts";
import { methodOf, pathOf, type RouteInfo } from "../routes/table.ts";
import { type Binding, pathSelectors, type Selector } from "./binding.ts";
import type { DwexMiddleware, ForeignMiddleware, Middleware } from "./middleware.ts";

/** Says which routes the middleware given to `apply` is for. Paths leave out the global prefix. */
export interface MiddlewareConfigProxy {
  /** Leaves out exactly these routes. */
  exclude(...routes: (string | RouteInfo)[]): MiddlewareConfigProxy;
  /** A string covers its path and all beneath it; `{ path, method }` covers that path alone. */
  forRoutes(...routes: (string | RouteInfo | Type)[]): MiddlewareConsumer;
}

/** What a module's `configure` binds middleware with. */
export interface MiddlewareConsumer {
  apply(...middleware: (Type<DwexMiddleware> | Middleware | ForeignMiddleware)[]): MiddlewareConfigProxy;
}

/** A module that has middleware. */
export interface DwexModule {
  configure(consumer: MiddlewareConsumer): unknown;
}

export function routeSelectors(route: string | RouteInfo | Type, isExclusion: boolean): Selector[] {
  if (typeof route === "function" && controllerRecords.inherited(route).length > 0) return [{ controller: route }];
  if (typeof route === "function" || !(typeof route === "string" || typeof route?.path === "string")) {
    throw invalidOption("A middleware's route", route, "a path, { path, method } or a controller class");
  }
  const isPath = typeof route === "string";
  const selectors = pathSelectors(
    pathOf(route),
    methodOf(route),
    isExclusion ? "exclusion" : isPath ? "prefix" : "exact",
  );
  if (isPath || route.version === undefined) return selectors;
  const versions = listOf(route.version).map((version) => (version === VERSION_NEUTRAL ? undefined : version));
  return selectors.map((selector) => ({ ...selector, versions }));
}

/** What one module's `configure` asks for. Middleware classes are not constructed here. */
export async function configuredBindings(module: Partial<DwexModule>): Promise<Binding[]> {
  const bindings: Binding[] = [];
  const proxy = (sources: readonly Binding["source"][], exclude: Selector[]): MiddlewareConfigProxy => ({
    exclude: (...routes) =>
      proxy(sources, [...exclude, ...routes.flat().flatMap((route) => routeSelectors(route, true))]),
    forRoutes(...routes) {
      const include = routes.flat().flatMap((route) => routeSelectors(route, false));
      for (const source of sources)
        bindings.push({ source, run: source as AnyFunction, include, exclude, isRelative: true });
      return consumer;
    },
  });
  const consumer: MiddlewareConsumer = {
    apply(...given) {
      const sources = given.flat();
      for (const source of sources)
        if (typeof source !== "function") throw invalidOption("Middleware", source, "a function or a class");
      return proxy(sources, []);
    },
  };
  await module.configure?.(consumer);
  return bindings;
}

/** The modules in the order of their middleware: global ones, then by distance from the root. */
export function inMiddlewareOrder(root: ModuleNode): ModuleNode[] {
  const byDistance = new Set([root]);
  for (const module of byDistance) for (const imported of module.imports) byDistance.add(imported);
  return [...byDistance].sort((a, b) => Number(b.global) - Number(a.global));
}

/** Every module's middleware, ready to run. */
export async function moduleBindings(container: Container, root: ModuleNode): Promise<Binding[]> {
  const bindings: Binding[] = [];
  for (const module of inMiddlewareOrder(root)) {
    const instance = module.self && (container.injector.peek(module.self) as Partial<DwexModule> | undefined);
    if (!instance?.configure) continue;
    for (const binding of await configuredBindings(instance)) {
      if (isClass(binding.source)) binding.run = await fromClass(binding.source, module, container);
      bindings.push(binding);
    }
  }
  return bindings;
}

export function isClass(source: AnyFunction | Type): source is Type {
  return typeof source.prototype?.use === "function" || String(source).startsWith("class");
}

async function fromClass(type: Type, module: ModuleNode, container: Container): Promise<Middleware> {
  const node = await container.adopt(type, module);
  const supply = container.injector.supplier(node);
  if (node.perRequest) {
    return (req, res, next) => after(supply(req[SCOPE]), (each) => (each as DwexMiddleware).use(req, res, next));
  }
  const instance = (await supply(undefined)) as DwexMiddleware;
  return (req, res, next) => instance.use(req, res, next);
}
