import type { Json } from "../specification.ts";

export const DATE_TIME: Json = { type: "string", format: "date-time" };

/** `format` is for Scalar and the generators, which do not all read 3.1's `contentMediaType`. */
export const BINARY: Json = { type: "string", format: "binary", contentMediaType: "application/octet-stream" };

/** A converter's mark on a part that it had no words for, with that part's name. It never reaches the document. */
export const INEXPRESSIBLE = "x-inexpressible";

export function orNull(schema: Json): Json {
  if (!schema.type || schema.$ref || "const" in schema) return { anyOf: [schema, { type: "null" }] };
  const type = [...new Set([schema.type, "null"].flat())];
  return { ...schema, type, ...(schema.enum && { enum: [...new Set([...schema.enum, null])] }) };
}

/** Takes a list, or a TypeScript enum, whose numeric members also map back to their names. */
export function enumOf(given: readonly unknown[] | Record<string, unknown>): Json {
  const members = given as Record<string, unknown>;
  const isReverse = (key: string, value: unknown): boolean =>
    typeof value === "string" && members[value] === Number(key);
  const values = Object.entries(members).flatMap(([key, value]) => (isReverse(key, value) ? [] : [value]));
  const types = [...new Set(values.map((value) => (value === null ? "null" : typeof value)))];
  return { type: types.length > 1 ? types : types[0], enum: values };
}
