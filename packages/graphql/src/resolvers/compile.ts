import {
  type Any,
  after,
  CallContext,
  type HandlerPlan,
  outcomeOf,
  type ParameterRecord,
  type PipelineCompiler,
  type RequestScope,
  type Source,
} from "@dwex/core/internal";
import type { GraphQLResolveInfo } from "graphql";
import type { GqlContext, GqlModuleOptions } from "../options.ts";
import type { FieldResolver } from "./discover.ts";
import { loaderFor } from "./loaders.ts";
import { copyOf } from "./own-arguments.ts";

/** Where an operation that is not an HTTP request keeps its own scope. */
export const OPERATION_SCOPE: unique symbol = Symbol("dwex.graphql.scope");

export type OperationContext = GqlContext & { [OPERATION_SCOPE]?: RequestScope };
export type Resolve = (parent: unknown, args: unknown, context: OperationContext, info: GraphQLResolveInfo) => unknown;

const POSITIONAL = ["parent", "args", "gqlContext", "info"];
const OPT_IN = ["guards", "interceptors", "filters"] as const;

/** A method and its enhancers as one resolve function, which stays synchronous if they all are. */
export function compileResolver(
  { plan, kind }: FieldResolver,
  compiler: PipelineCompiler,
  { fieldResolverEnhancers = [] }: GqlModuleOptions,
): Resolve {
  const { site, call, filterFor } = compiler.compile(withPositionalDefaults(plan), {
    name: "graphql",
    source,
    streams: kind === "subscription",
    // A field is resolved once for each item of a list, and a global guard has already passed the operation.
    isolated: kind === "field" && OPT_IN.filter((each) => !fieldResolverEnhancers.includes(each)),
  });
  const recover = (context: CallContext, error: unknown): unknown =>
    after(outcomeOf(filterFor(error)?.(context, error)), (result) => {
      if (result === undefined) throw error;
      if (result instanceof Error) throw result;
      return result;
    });
  return (parent, args, operation, info) => {
    const context = new CallContext(
      site,
      [parent, copyOf(args), operation, info],
      operation.req,
      operation[OPERATION_SCOPE],
    );
    try {
      const result = call(context);
      return result instanceof Promise ? result.catch((error) => recover(context, error)) : result;
    } catch (error) {
      return recover(context, error);
    }
  };
}

/** A method with no parameter decorators is called as any GraphQL resolver is. */
function withPositionalDefaults(plan: HandlerPlan): HandlerPlan {
  if (plan.parameters.length > 0) return plan;
  const blank = { data: undefined, pipes: [], schema: undefined, metatype: undefined };
  return { ...plan, parameters: POSITIONAL.map((_, index) => ({ ...blank, source: "position", index })) };
}

function source({ source: name, data, index: position }: ParameterRecord): Source | undefined {
  if (name === "position") return { read: ({ args }) => args[position] };
  if (name === "loader") return { read: (context) => loaderFor(data.provider, context) };
  const index = POSITIONAL.indexOf(name);
  if (index < 0) return undefined;
  const read = ({ args }: CallContext): Any => (data === undefined ? args[index] : args[index]?.[data]);
  return name === "args" ? { type: "body", read } : { read };
}
