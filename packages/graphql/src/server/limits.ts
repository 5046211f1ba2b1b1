import type { Any } from "@dwex/core/internal";
import {
  type DocumentNode,
  type ExecutionArgs,
  GraphQLError,
  getArgumentValues,
  getOperationAST,
  getVariableValues,
  isExecutableDefinitionNode,
  parse,
} from "graphql";
import type { Plugin } from "graphql-yoga";
import type { Limits } from "../options.ts";
import { measurer, type Size } from "./measure.ts";

/** Refuses an operation that asks for too much, as early as that can be known. */
export function useLimits(limits: Limits): Plugin {
  const passed = new WeakSet<DocumentNode>();

  const refusal = (code: string, message: string): GraphQLError =>
    new GraphQLError(message, { extensions: { code, http: { spec: true, status: 400 } } });

  const excess = ({ depth, cost }: Size): GraphQLError | undefined => {
    if (depth > limits.depth)
      return refusal("QUERY_TOO_DEEP", `The query is ${depth} levels deep, and the limit is ${limits.depth}.`);
    if (cost <= limits.cost) return undefined;
    return refusal(
      "QUERY_TOO_COSTLY",
      `The query costs ${cost}, and the limit is ${limits.cost}. Ask for fewer fields or items.`,
    );
  };

  const price = (hook: { args: ExecutionArgs; setResultAndStopExecution(result: Any): void }): void => {
    const errors = pricingErrors(hook.args);
    if (errors.length > 0) hook.setResultAndStopExecution({ errors });
  };

  function pricingErrors({ schema, document, operationName, variableValues }: ExecutionArgs): GraphQLError[] {
    const operation = getOperationAST(document, operationName);
    const coerced: Any =
      operation &&
      getVariableValues(schema, operation.variableDefinitions ?? [], variableValues ?? {}, { maxErrors: 1 });
    // The executor reports both of these, and runs nothing.
    if (!operation || coerced.errors) return [];
    // The first is graphql 17's name, and the second 16's.
    const variables = coerced.variableValues ?? coerced.coerced;
    const argumentsOf = (field: Any, node: Any): Record<string, Any> => getArgumentValues(field, node, variables);
    try {
      const error = excess(measurer(schema, document, { listSize: limits.listSize, argumentsOf })(operation));
      return error ? [error] : [];
    } catch (error) {
      if (error instanceof GraphQLError) return [error];
      throw error;
    }
  }

  return {
    onParse({ setParseFn }) {
      setParseFn((source, options) => parse(source, { ...options, maxTokens: limits.tokens }));
    },
    // Before validation, some of whose rules follow every path through the fragments.
    onValidate({ params: { schema, documentAST }, setResult }) {
      if (passed.has(documentAST)) return;
      const sizes = (documentAST as DocumentNode).definitions
        .filter(isExecutableDefinitionNode)
        .map(measurer(schema, documentAST));
      const error = sizes.map(excess).find(Boolean);
      if (error) setResult([error]);
      else passed.add(documentAST);
    },
    onExecute: price,
    onSubscribe: price,
  };
}
