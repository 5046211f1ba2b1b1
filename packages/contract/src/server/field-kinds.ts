import { type Any, isSchema } from "@dwex/core/internal";
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";

/** What a field of an object schema accepts, as far as reading it from text goes. */
export interface FieldKind {
  /** JSON Schema's type names, with "date" and "bigint". Those of a list's items count too. */
  readonly types: ReadonlySet<string>;
  readonly isRequired: boolean;
}

/** The fields of an object schema. There are none where its library does not tell. */
export function fieldKinds(given: StandardSchemaV1): Map<string, FieldKind> {
  const schema: Any = "schema" in given && isSchema(given.schema) ? given.schema : given;
  const standard: StandardSchemaV1.Props & Partial<StandardJSONSchemaV1.Props> = schema["~standard"];
  // Valibot's schemas are plain data, and its JSON Schema converter is a package that an app may not have.
  if (standard.vendor === "valibot") return new Map(valibotFields(schema));
  try {
    const json = standard.jsonSchema?.input({ target: "draft-2020-12", libraryOptions: LENIENT[standard.vendor] });
    return new Map(json && jsonFields(json, json));
  } catch {
    return new Map();
  }
}

const LENIENT: Record<string, Record<string, unknown>> = {
  zod: {
    unrepresentable: "any",
    override: ({ zodSchema, jsonSchema }: Any) => {
      if (["date", "bigint"].includes(zodSchema._zod.def.type)) jsonSchema.type = zodSchema._zod.def.type;
    },
  },
  arktype: { fallback: { date: () => ({ type: "date" }), default: ({ base }: Any) => base } },
};

type Field = [name: string, kind: FieldKind];

function valibotFields({ entries, wrapped, options = [] }: Any): Field[] {
  if (!entries) return (wrapped ? [wrapped] : options).flatMap(valibotFields);
  return Object.entries<Any>(entries).map(([name, entry]) => [
    name,
    { types: new Set(valibotTypes(entry)), isRequired: !/optional|nullish/.test(entry.type) },
  ]);
}

function valibotTypes(schema: Any): string[] {
  const { type, wrapped, item, items = [item], options } = schema;
  if (wrapped) return [...(/^null/.test(type) ? ["null"] : []), ...valibotTypes(wrapped)];
  if (type === "literal") return [typeof schema.literal];
  if (options) return options.flatMap((option: unknown) => (isSchema(option) ? valibotTypes(option) : typeof option));
  if (type === "array" || type.includes("tuple")) return ["array", ...items.flatMap(valibotTypes)];
  return [/object|record/.test(type) ? "object" : type];
}

/** A schema, with everything that it refers to or is a choice of. */
function branches(schema: Any, root: Any, seen = new Set<unknown>()): Any[] {
  if (!schema || seen.has(schema)) return [];
  seen.add(schema);
  const { $ref, anyOf = [], oneOf = [], allOf = [] } = schema;
  const referred = root.$defs?.[$ref?.replace("#/$defs/", "")];
  return [schema, ...[referred, ...anyOf, ...oneOf, ...allOf].flatMap((each) => branches(each, root, seen))];
}

function jsonFields(schema: Any, root: Any): Field[] {
  return branches(schema, root).flatMap(({ properties = {}, required = [] }) =>
    Object.entries(properties).map(([name, property]): Field => {
      const own = branches(property, root);
      const items = own.flatMap((each) => [each.items, ...(each.prefixItems ?? [])]);
      const types = [...own, ...items.flatMap((item) => branches(item, root))].flatMap(jsonTypes);
      return [name, { types: new Set(types), isRequired: required.includes(name) }];
    }),
  );
}

function jsonTypes(schema: Any): string[] {
  const values: unknown[] = schema.enum ?? ("const" in schema ? [schema.const] : []);
  return [schema.type ?? values.map((value) => (value === null ? "null" : typeof value))].flat();
}
