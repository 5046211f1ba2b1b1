import { type Any, listOf } from "@dwex/core/internal";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Column } from "drizzle-orm";
import { columnType, type JsonSchema, Misfit } from "../model/column-type.ts";
import { endsInEscape } from "../model/like.ts";
import { columnOf, hasOrder } from "../model/shape.ts";
import { isPlainObject } from "../model/where.ts";
import type { CrudPlan } from "./plan.ts";
import { standardSchema } from "./standard-schema.ts";

const MOST_VALUES = 100;
const LONGEST_PATTERN = 200;

/** A list's query string, as the options of `find`. */
export interface ListQuery {
  $where: { $and: object[] };
  $sort: Record<string, "asc" | "desc">;
  $limit: number;
  $skip: number;
}

/** One name that the query string may have. */
interface Parameter {
  readonly schema: JsonSchema;
  /** Edits the query, or says why not. */
  apply(query: ListQuery, texts: readonly string[]): Misfit | undefined;
}

/** A parameter that takes from `least` to `most` values, each of which `read` must accept. */
function parameter(
  schema: JsonSchema,
  read: (text: string) => unknown,
  use: (query: ListQuery, values: Any[]) => unknown,
  [least, most]: readonly [number, number] = [1, 1],
): Parameter {
  const amount = most === 1 ? "once" : least === most ? `${most} times` : `at most ${most} times`;
  return {
    schema: most === 1 ? schema : { type: "array", items: schema, minItems: least, maxItems: most },
    apply(query, texts) {
      if (texts.length < least || texts.length > most) return new Misfit(`Expected ${amount}`);
      const values = texts.map(read);
      const misfit = values.find((value) => value instanceof Misfit);
      if (!misfit) use(query, values);
      return misfit;
    },
  };
}

function filters(key: string, column: Column): [string, Parameter][] {
  const type = columnType(column);
  const read = (text: string): unknown => type.read(type.fromText?.(text));
  const readPattern = (text: string): unknown =>
    text.length > LONGEST_PATTERN || text.includes("\0") || endsInEscape(text)
      ? new Misfit(`Expected a pattern of at most ${LONGEST_PATTERN} characters, with no NUL or last, lone backslash`)
      : text;
  const readFlag = (text: string): unknown =>
    text === "true" || text === "false" ? text === "true" : new Misfit("Expected true or false");

  const group = (operators: string[], schema: JsonSchema, reader: typeof read, count?: [number, number]) =>
    operators.map((operator): [string, Parameter] => {
      const use = (query: ListQuery, values: unknown[]): unknown =>
        query.$where.$and.push({ [key]: { [operator]: count ? values : values[0] } });
      return [operator === "$eq" ? key : `${key}[${operator}]`, parameter(schema, reader, use, count)];
    });
  const nullCheck = parameter({ type: "boolean" }, readFlag, (query, [isNull]) =>
    query.$where.$and.push({ [key]: { [isNull ? "$eq" : "$neq"]: null } }),
  );
  const isOrdered = column.dataType !== "boolean" && !column.enumValues?.length && hasOrder(column);
  const pattern = { type: "string", maxLength: LONGEST_PATTERN };
  return [
    ...group(["$eq", "$neq"], type.schema, read),
    ...group(column.dataType === "boolean" ? [] : ["$in", "$nin"], type.schema, read, [1, MOST_VALUES]),
    ...group(isOrdered ? ["$gt", "$gte", "$lt", "$lte"] : [], type.schema, read),
    ...group(isOrdered ? ["$between", "$nbetween"] : [], type.schema, read, [2, 2]),
    ...group(type.isText ? ["$like", "$nlike", "$ilike", "$nilike"] : [], pattern, readPattern),
    ...(column.notNull ? [] : [[`${key}[$null]`, nullCheck] as [string, Parameter]]),
  ];
}

function counter(option: "$limit" | "$skip", fallback: number, maximum: number): Parameter {
  const read = (text: string): unknown =>
    /^\d+$/.test(text) && Number(text) <= maximum
      ? Number(text)
      : new Misfit(`Expected a whole number from 0 to ${maximum}`);
  const use = (query: ListQuery, [value]: number[]): unknown => Object.assign(query, { [option]: value });
  return parameter({ type: "integer", minimum: 0, maximum, default: fallback }, read, use);
}

/** Adds keys such as "-age" to an order. The first mention of a column counts. */
function addSort(query: ListQuery, keys: readonly string[]): void {
  for (const key of keys) query.$sort[key.replace(/^-/, "")] ??= key.startsWith("-") ? "desc" : "asc";
}

function sorter({ sortable }: CrudPlan): Parameter {
  const expected = `a comma-separated list of ${sortable.join(", ")}, with "-" before one for descending order`;
  const read = (text: string): unknown => {
    const keys = text.split(",").map((key) => key.trim());
    return keys.every((key) => sortable.includes(key.replace(/^-/, ""))) ? keys : new Misfit(`Expected ${expected}`);
  };
  return parameter({ type: "string", description: `Sorts by ${expected}.` }, read, (query, [keys]) =>
    addSort(query, keys),
  );
}

/** The extended query parser has already made `age[$gt]` an object. */
function flatEntries(fields: object): [string, unknown][] {
  return Object.entries(fields).flatMap(([name, value]): [string, unknown][] =>
    isPlainObject(value) ? Object.entries(value).map(([inner, each]) => [`${name}[${inner}]`, each]) : [[name, value]],
  );
}

export function listQuerySchema(plan: CrudPlan): StandardSchemaV1 {
  const { shape, filterable, defaultLimit } = plan;
  const parameters = new Map<string, Parameter>([
    ["$limit", counter("$limit", defaultLimit, plan.maxLimit)],
    ["$skip", counter("$skip", 0, 2 ** 31 - 1)],
    ["$sort", sorter(plan)],
    ...filterable.flatMap((key) => filters(key, columnOf(shape, key))),
  ]);
  const refusal = (name: string): string => {
    const key = name.split("[")[0] as string;
    const prefix = filterable.includes(key) ? `${key}[` : undefined;
    const known = [...parameters.keys()].filter((each) => (prefix ? each.startsWith(prefix) : !each.includes("[")));
    return `Unknown parameter; expected one of: ${known.join(", ")}`;
  };
  const describe = (): JsonSchema => ({
    type: "object",
    properties: Object.fromEntries([...parameters].map(([name, { schema }]) => [name, schema])),
  });

  return standardSchema(describe, (fields, report) => {
    const query: ListQuery = { $where: { $and: [] }, $sort: Object.create(null), $limit: defaultLimit, $skip: 0 };
    for (const [name, value] of flatEntries(fields as object)) {
      const known = parameters.get(name.replace(/\[\$eq\]$/, ""));
      const texts = listOf(value);
      if (!known) report(refusal(name), name);
      else if (texts.some((text) => typeof text !== "string")) report("Expected text", name);
      else {
        const misfit = known.apply(query, texts as string[]);
        if (misfit) report(misfit.message, name);
      }
    }
    if (Object.keys(query.$sort).length === 0) addSort(query, plan.defaultSort);
    // Ties go by identifier, or a row could be on two pages or on none.
    addSort(query, shape.identity);
    return query;
  });
}
