import type { StandardSchemaV1 } from "@standard-schema/spec";
import { toCamelCase } from "drizzle-orm/casing";
import { columnType, type JsonSchema, rowJsonSchema } from "../model/column-type.ts";
import { columnOf } from "../model/shape.ts";
import type { Values } from "../model/values.ts";
import type { CrudPlan } from "./plan.ts";
import { standardSchema } from "./standard-schema.ts";

/** What the list route of a `CrudController` answers. */
export interface Page<Item> {
  /** How many rows match, on all pages. */
  total: number;
  limit: number;
  skip: number;
  data: Item[];
}

/** Makes a row ready for JSON, with only its readable columns. */
export function presenter({ shape, readable }: CrudPlan): (row: Values) => Values {
  const writers = readable.map((key) => [key, columnType(columnOf(shape, key)).write] as const);
  return (row) => {
    const shown: Values = {};
    for (const [key, write] of writers) shown[key] = write && row[key] != null ? write(row[key]) : row[key];
    return shown;
  };
}

/** The title makes it one named schema in OpenAPI, such as "BlogPostsRow". */
function titledRow({ shape, readable }: CrudPlan): JsonSchema {
  const name = toCamelCase(shape.name).replace(/^./, (first) => first.toUpperCase());
  return { title: `${name}Row`, ...rowJsonSchema(shape, readable) };
}

// These only describe. The handlers hide columns themselves, so that no interceptor or cache ever holds one.

export function rowSchema(plan: CrudPlan): StandardSchemaV1 {
  return standardSchema(() => titledRow(plan));
}

export function pageSchema(plan: CrudPlan): StandardSchemaV1 {
  const count = { type: "integer", minimum: 0 };
  return standardSchema(() => ({
    type: "object",
    properties: {
      total: count,
      limit: count,
      skip: count,
      data: { type: "array", items: titledRow(plan) },
    },
    required: ["total", "limit", "skip", "data"],
  }));
}

export const errorSchema: StandardSchemaV1 = standardSchema(() => ({
  type: "object",
  properties: { statusCode: { type: "integer" }, message: { type: "string" }, error: { type: "string" } },
  required: ["statusCode", "message"],
}));
