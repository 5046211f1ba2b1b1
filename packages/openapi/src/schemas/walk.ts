import { isObject } from "@dwex/core/internal";
import type { Json } from "../specification.ts";

const SINGLE = [
  "items",
  "additionalProperties",
  "unevaluatedProperties",
  "propertyNames",
  "contains",
  "not",
  "if",
  "then",
  "else",
];
const LISTS = ["allOf", "anyOf", "oneOf", "prefixItems"];
const MAPS = ["properties", "patternProperties", "dependentSchemas"];

/** A copy with each direct subschema changed. Examples and defaults are data, and are left alone. */
export function mapSubschemas(schema: Json, change: (subschema: Json, property?: string) => Json): Json {
  const visit = (value: unknown, property?: string): unknown => (isObject(value) ? change(value, property) : value);
  const entries = Object.entries(schema).map(([keyword, value]) => {
    if (value === undefined) return [keyword, value];
    if (SINGLE.includes(keyword)) return [keyword, visit(value)];
    if (LISTS.includes(keyword)) return [keyword, value.map((each: unknown) => visit(each))];
    if (!MAPS.includes(keyword)) return [keyword, value];
    return [keyword, Object.fromEntries(Object.entries(value).map(([name, each]) => [name, visit(each, name)]))];
  });
  return Object.fromEntries(entries);
}

/** A schema with each one that it is a choice or a combination of, through references. */
export function branchesOf(schema: Json, resolve: (schema: Json) => Json, seen = new Set<Json>()): Json[] {
  const own = resolve(schema);
  if (seen.has(own)) return [];
  seen.add(own);
  const { allOf = [], anyOf = [], oneOf = [] } = own;
  return [own, ...[...allOf, ...anyOf, ...oneOf].flatMap((each) => branchesOf(each, resolve, seen))];
}

export interface Property {
  name: string;
  schema: Json;
  required: boolean;
}

/** The properties of an object schema. Of a choice between objects, one is required only if all require it. */
export function propertiesOf(schema: Json, resolve: (schema: Json) => Json): Property[] {
  const requires = (given: Json, name: string): boolean => {
    const { required = [], allOf = [], anyOf, oneOf = anyOf } = resolve(given);
    const holds = (each: Json): boolean => requires(each, name);
    return required.includes(name) || allOf.some(holds) || Boolean(oneOf?.every(holds));
  };
  const all = branchesOf(schema, resolve).flatMap(({ properties = {} }) => Object.entries<Json>(properties));
  return [...Map.groupBy(all, ([name]) => name)].map(([name, found]) => {
    const [only, ...others] = new Map(found.map(([, each]) => [JSON.stringify(each), each])).values();
    return {
      name,
      schema: others.length > 0 ? { anyOf: [only, ...others] } : (only as Json),
      required: requires(schema, name),
    };
  });
}
