import { type Any, isSchema } from "@dwex/core/internal";
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";

/** What a schema accepts, as far as reading it from text goes. Its choices and a list's items are merged into it. */
export interface Shape {
  /** JSON Schema's type names, with "date" and "bigint". */
  readonly types: Set<string>;
  /** Those of the value itself, and those of its items if it is a list. */
  readonly ownTypes: Set<string>;
  readonly itemTypes: Set<string>;
  /** A field has a shape for each choice that has the field. */
  readonly fields: Map<string, Field[]>;
}

export interface Field {
  readonly shape: Shape;
  readonly isRequired: boolean;
}

/** One node of a schema, in the terms that every library's can be put in. */
interface Node {
  readonly types: readonly string[];
  /** What it wraps, is a choice between or refers to. */
  readonly within: readonly unknown[];
  readonly items: readonly unknown[];
  readonly fields: readonly [name: string, schema: unknown, isRequired: boolean][];
}

/** With these a library describes dates and big integers, and passes over what else JSON Schema lacks. */
const LENIENT: Record<string, Record<string, unknown>> = {
  zod: {
    unrepresentable: "any",
    override: ({ zodSchema, jsonSchema }: Any) => {
      if (["date", "bigint"].includes(zodSchema._zod.def.type)) jsonSchema.type = zodSchema._zod.def.type;
    },
  },
  arktype: { fallback: { date: () => ({ type: "date" }), default: ({ base }: Any) => base } },
};

/** The shape is empty where the schema's library does not tell. */
export function shapeOf(given: StandardSchemaV1): Shape {
  const schema = "schema" in given && isSchema(given.schema) ? given.schema : given;
  const { vendor, jsonSchema }: StandardSchemaV1.Props & Partial<StandardJSONSchemaV1.Props> = schema["~standard"];
  // Valibot's schemas are plain data, and its JSON Schema converter is a package that an app may not have.
  if (vendor === "valibot" && "kind" in schema) return build(schema, valibotNode);
  try {
    const root = jsonSchema?.input({ target: "draft-2020-12", libraryOptions: LENIENT[vendor] });
    return build(root, (each) => jsonNode(each, root));
  } catch {
    return emptyShape();
  }
}

function emptyShape(): Shape {
  return { types: new Set(), ownTypes: new Set(), itemTypes: new Set(), fields: new Map() };
}

/** The nodes that a value of one of these schemas may match, without going into lists. */
function choicesOf(schemas: readonly unknown[], read: (schema: Any) => Node): Node[] {
  const seen = new Set(schemas);
  const nodes: Node[] = [];
  for (const each of seen) {
    if (!each) continue;
    const node = read(each);
    nodes.push(node);
    for (const inner of node.within) seen.add(inner);
  }
  return nodes;
}

function build(schema: unknown, read: (schema: Any) => Node, built = new Map<unknown, Shape>()): Shape {
  const known = built.get(schema);
  if (known) return known;
  const own = choicesOf([schema], read);
  const listed = choicesOf(
    own.flatMap(({ items }) => items),
    read,
  );
  const typesOf = (nodes: Node[]): Set<string> => new Set(nodes.flatMap(({ types }) => types));
  const shape: Shape = { ...emptyShape(), ownTypes: typesOf(own), itemTypes: typesOf(listed) };
  built.set(schema, shape);
  const merged = new Set([schema]);
  for (const each of merged) {
    if (!each) continue;
    const { types, within, items, fields } = read(each);
    for (const type of types) shape.types.add(type);
    for (const inner of [...within, ...items]) merged.add(inner);
    for (const [name, field, isRequired] of fields) {
      shape.fields.set(name, [...(shape.fields.get(name) ?? []), { shape: build(field, read, built), isRequired }]);
    }
  }
  return shape;
}

const typeOf = (value: unknown): string => (value === null ? "null" : typeof value);

function valibotNode({ type, wrapped, item, items = [], options = [], entries = {}, literal }: Any): Node {
  const values = type === "literal" ? [literal] : options.filter((option: unknown) => !isSchema(option));
  const own = /^null/.test(type) ? "null" : /tuple/.test(type) ? "array" : /object|record/.test(type) ? "object" : type;
  return {
    types: [own, ...values.map(typeOf)],
    within: [wrapped, ...options.filter(isSchema)],
    items: [item, ...items],
    fields: Object.entries<Any>(entries).map(([name, entry]) => [name, entry, !/optional|nullish/.test(entry.type)]),
  };
}

function jsonNode(schema: Any, root: Any): Node {
  const { type, $ref, items, prefixItems = [], anyOf = [], oneOf = [], allOf = [], properties = {}, required } = schema;
  const values: unknown[] = schema.enum ?? ("const" in schema ? [schema.const] : []);
  const referred = $ref === "#" ? root : root.$defs?.[$ref?.replace("#/$defs/", "")];
  return {
    types: [type ?? values.map(typeOf)].flat(),
    within: [referred, ...anyOf, ...oneOf, ...allOf],
    items: [items, ...prefixItems],
    fields: Object.entries(properties).map(([name, property]) => [name, property, Boolean(required?.includes(name))]),
  };
}
