import {
  DefaultValuePipe,
  ParseArrayPipe,
  ParseBoolPipe,
  ParseDatePipe,
  ParseEnumPipe,
  ParseFilePipe,
  ParseFloatPipe,
  ParseIntPipe,
  ParseUUIDPipe,
  StandardSchemaValidationPipe,
  ValidationPipe,
} from "@dwex/core";
import { type Any, isObject, type ParameterRecord } from "@dwex/core/internal";
import { rulesOf } from "../schemas/class-validator.ts";
import type { Describer } from "../schemas/describer.ts";
import { DATE_TIME, enumOf } from "../schemas/keywords.ts";
import { isOptional } from "../schemas/standard.ts";
import type { Json } from "../specification.ts";

/** A pipe may be given as a class, which then has the default options. */
const isA = (pipe: Any, type: Any): boolean => pipe === type || pipe instanceof type || pipe.prototype instanceof type;
const optionsOf = (pipe: Any): Json => (isObject(pipe) && isObject(pipe.options) ? pipe.options : {});

const PARSERS: [type: unknown, schema: (pipe: Any, describer: Describer) => Json][] = [
  [ParseIntPipe, () => ({ type: "integer" })],
  [ParseFloatPipe, () => ({ type: "number" })],
  [ParseBoolPipe, () => ({ type: "boolean" })],
  [ParseUUIDPipe, () => ({ type: "string", format: "uuid" })],
  [ParseDatePipe, () => DATE_TIME],
  [ParseEnumPipe, ({ values }) => (values ? enumOf(values) : { type: "string" })],
  [ParseArrayPipe, (pipe, describer) => describer.type([optionsOf(pipe).items ?? String])],
];

const parserOf = (pipe: unknown): (typeof PARSERS)[number] | undefined => PARSERS.find(([type]) => isA(pipe, type));

/** One value of a request, by its schema, else its pipes, else its declared type. */
export function describeValue(record: ParameterRecord, describer: Describer): { schema: Json; required: boolean } {
  const { schema, pipes, metatype } = record;
  const parser = pipes.find(parserOf);
  const fallback: Any = pipes.find((pipe) => pipe instanceof DefaultValuePipe);
  const json = (!schema && parser && parserOf(parser)?.[1](parser, describer)) || describer.type(schema ?? metatype);
  const isRefusedAbsent = schema ? !isOptional(schema) : parser !== undefined && !optionsOf(parser).optional;
  return {
    schema: fallback ? { ...json, default: fallback.defaultValue } : json,
    required: isRefusedAbsent && !fallback,
  };
}

/** Whether an upload's pipes refuse a request that has no file. */
export function requiresFile({ pipes }: ParameterRecord): boolean {
  return pipes.some((pipe) => isA(pipe, ParseFilePipe) && optionsOf(pipe).fileIsRequired !== false);
}

/** The statuses that a bad value gets, each with whether the body is Dwex's own. `shared` are the route's and the app's pipes. */
export function refusalsOf(
  { schema, pipes, metatype }: ParameterRecord,
  shared: readonly unknown[],
): [number, boolean][] {
  const all = [...shared, ...pipes];
  const refusing = pipes.filter((pipe) => parserOf(pipe) || isA(pipe, ParseFilePipe)) as unknown[];
  if (schema) refusing.push(all.find((pipe) => isA(pipe, StandardSchemaValidationPipe)) ?? {});
  else if (typeof metatype === "function" && rulesOf(metatype as Any).length > 0) {
    refusing.push(...all.filter((pipe) => isA(pipe, ValidationPipe)));
  }
  return refusing
    .map(optionsOf)
    .map(({ errorHttpStatusCode = 400, exceptionFactory }) => [errorHttpStatusCode, !exceptionFactory]);
}
