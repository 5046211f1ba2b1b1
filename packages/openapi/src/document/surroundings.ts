import { APP_PIPE, type DwexApplicationContext, type Type } from "@dwex/core";
import { Container, type ModuleNode, nodesOf, PipelineCompiler, type Route } from "@dwex/core/internal";
import type { SecurityRequirementObject, SecuritySchemeObject } from "../specification.ts";

/** How a route is protected. */
export interface Protection {
  schemes: Record<string, SecuritySchemeObject>;
  requirements: SecurityRequirementObject[];
  statuses: number[];
}

/** An authentication package provides this, so that neither package need import the other. */
const SECURITY = Symbol.for("dwex.security");

export function protectionFinder(app: DwexApplicationContext): (route: Route) => Protection | undefined {
  const isProvided = app
    .get(Container)
    .graph.modules.some((module) => nodesOf(module).some(({ token }) => token === SECURITY));
  const provider = isProvided ? app.get<{ describe(route: Route): Protection | undefined }>(SECURITY) : undefined;
  return (route) => provider?.describe(route);
}

export function globalPipes(app: DwexApplicationContext): unknown[] {
  const { graph, injector } = app.get(Container);
  const provided = graph.modules.flatMap(({ appEnhancers }) => appEnhancers).filter(({ token }) => token === APP_PIPE);
  return [...provided.flatMap((node) => injector.peek(node) ?? []), ...app.get(PipelineCompiler).globals.pipes];
}

/** The modules that were asked for and, if `deep`, all that they import. */
export function modulesIn(app: DwexApplicationContext, include: readonly Type[], deep: boolean): Set<ModuleNode> {
  const found = new Set(app.get(Container).graph.modules.filter(({ type }) => include.includes(type as Type)));
  if (deep) for (const module of found) for (const imported of module.imports) found.add(imported);
  return found;
}
