import type { Abstract, Mistake, Type } from "@dwex/core";
import {
  type Container,
  classOf,
  type HandlerPlan,
  handlerPlans,
  type ModuleNode,
  tokenName,
} from "@dwex/core/internal";
import { argumentRecords, type MethodRecord, methodRecords, resolverRecords } from "../decorators/resolvers.ts";
import { type FieldRecord, type TypeThunk, typeRecords } from "../decorators/types.ts";
import { mistake } from "../errors.ts";

/** One decorated method, as plain data. */
export interface FieldResolver extends MethodRecord {
  readonly name: string;
  readonly plan: HandlerPlan;
  /** For a `@ResolveField`, the name of its type. */
  readonly parentName: string | undefined;
  readonly parentClass: Abstract | undefined;
  /** What `@Args` said, by parameter index. */
  readonly argumentOptions: readonly (FieldRecord | undefined)[];
}

export function findResolvers({ graph }: Container, include: Type[] | undefined, mistakes: Mistake[]): FieldResolver[] {
  const modules = new Set<ModuleNode>(graph.modules.filter(({ type }) => !include || include.includes(type)));
  for (const module of modules) for (const imported of module.imports) modules.add(imported);

  return [...modules]
    .flatMap((module) => [...module.providers.values(), ...module.controllers])
    .flatMap((node) => {
      const type = classOf(node);
      const methods = type ? [...methodRecords.members(type)] : [];
      if (!type || methods.length === 0) return [];
      const [planOf, argumentOptions, parent] = [handlerPlans(node), argumentRecords.members(type), parentOf(type)];
      return methods.flatMap(([key, records]) => {
        const plan = planOf(key);
        for (const { source, data } of plan.parameters) {
          if (source !== "loader" || graph.find(node.module, data.provider)) continue;
          mistakes.push(graph.explainMissing(data.provider, node.module, `@Loader in ${plan.label}`));
        }
        if (parent.parentName === undefined && records.some(({ kind }) => kind === "field")) {
          const what = `${plan.label} is a @ResolveField, but ${tokenName(type)} does not say of which type.`;
          mistakes.push(mistake("DWEX_GRAPHQL_TYPE", what, `Mark it @Resolver(() => Cat) or @Resolver("Cat").`));
          return [];
        }
        const shared = { ...parent, plan, argumentOptions: argumentOptions.get(key) ?? [] };
        return records.map((record) => ({ ...record, ...shared, name: record.name as string }));
      });
    });
}

function parentOf(type: Type): Pick<FieldResolver, "parentName" | "parentClass"> {
  const parent = resolverRecords.inherited(type).find((record) => record.parent)?.parent;
  if (typeof parent !== "function") return { parentName: parent, parentClass: undefined };
  // An arrow function has no prototype, and a class has.
  const parentClass = (parent.prototype ? parent : (parent as TypeThunk)()) as Abstract | undefined;
  const records = parentClass && typeRecords.own(parentClass);
  return { parentName: (records?.object ?? records?.interface ?? parentClass)?.name, parentClass };
}
