import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Any, isObject } from "../language/types.ts";
import type { Enhancer, ExecutionContext, PipeTransform } from "./enhancers.ts";
import { parameterTypes, Records } from "./records.ts";

/** The long form of a parameter decorator's arguments. */
export interface ParameterDecoratorOptions {
  /** Any Standard Schema. The handler gets its output; a failure is a 400. */
  schema?: StandardSchemaV1;
  pipes?: Enhancer<PipeTransform>[];
}

/** One decorated parameter of a handler, on any transport. */
export interface ParameterRecord {
  readonly index: number;
  /** Where the value comes from, such as "query". The transport knows how to read it. */
  readonly source: string;
  /** The decorator's own argument: usually the name of one property of the source. */
  readonly data: Any;
  readonly pipes: readonly Enhancer<PipeTransform>[];
  readonly schema: StandardSchemaV1 | undefined;
  readonly metatype: unknown;
  /** Reads the value, for the source "custom". */
  readonly factory?: ((data: Any, context: ExecutionContext) => unknown) | undefined;
}

export const parameterRecords = new Records<ParameterRecord[]>(() => []);

/** Takes a property name, then pipes or `{ schema, pipes }`; each may be left out. */
export type PipedParameter<Data = string> = (
  dataOrPipe?: Data | Enhancer<PipeTransform> | ParameterDecoratorOptions,
  ...pipes: (Enhancer<PipeTransform> | ParameterDecoratorOptions)[]
) => ParameterDecorator;

export function parameterFrom<Data = string>(
  source: string,
  factory?: ParameterRecord["factory"],
): PipedParameter<Data> {
  return (...given: unknown[]) => {
    const data = isPipe(given[0]) || isOptions(given[0]) || isSchema(given[0]) ? undefined : given.shift();
    const options = given.find(isOptions);
    const pipes = [...given.filter((each) => !isOptions(each) && !isSchema(each)), ...(options?.pipes ?? [])];
    return (owner, key, index) => {
      const metatype = parameterTypes(owner, key)?.[index];
      // A bare schema is honoured too: dropping it would let unchecked input through.
      const schema = options?.schema ?? given.find(isSchema) ?? (isSchema(metatype) ? metatype : undefined);
      const record = { index, source, data, pipes: pipes as Enhancer<PipeTransform>[], schema, metatype, factory };
      parameterRecords.edit(owner, key).push(record);
    };
  };
}

/** Makes a parameter decorator. Its value passes through pipes, and `context.resolve` reaches providers. */
export function createParamDecorator<Data = Any, Output = Any>(
  factory: (data: Data, context: ExecutionContext) => Output,
  enhancers: ParameterDecorator[] = [],
): PipedParameter<Data> {
  return (...given) =>
    (owner, key, index) => {
      parameterFrom<Data>("custom", factory)(...given)(owner, key, index);
      for (const enhancer of enhancers) enhancer(owner, key, index);
    };
}

export function isSchema(value: unknown): value is StandardSchemaV1 {
  return (typeof value === "function" || isObject(value)) && "~standard" in value;
}

function isPipe(value: unknown): boolean {
  return typeof (typeof value === "function" ? value.prototype : (value as Any))?.transform === "function";
}

function isOptions(value: unknown): value is ParameterDecoratorOptions {
  return isObject(value) && !isPipe(value) && !isSchema(value) && ("schema" in value || "pipes" in value);
}
