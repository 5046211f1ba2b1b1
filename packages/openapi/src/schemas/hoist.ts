import { remember } from "@dwex/core/internal";
import type { Direction, Json } from "../specification.ts";
import type { Components } from "./components.ts";
import { INEXPRESSIBLE } from "./keywords.ts";
import { mapSubschemas } from "./walk.ts";

export interface Hoisting {
  readonly components: Components;
  readonly direction: Direction;
  /** The name of the root, from its class. */
  readonly name: string | undefined;
  /** The root is wanted for its properties, and not as a component. */
  readonly isInline: boolean;
  readonly report: (what: string, path: readonly string[]) => void;
}

const SHAPES = ["type", "$ref", "enum", "const", "anyOf", "oneOf", "allOf"];
const LOCAL = /^#(?:\/(?:\$defs|definitions|components\/schemas)\/(.+))?$/;

/** Moves the named and the recursive parts of a library's JSON Schema into the components. */
export function hoist(whole: Json, { components, direction, name, isInline, report }: Hoisting): Json {
  const { $schema: _dialect, definitions, $defs = definitions ?? {}, ...root } = whole;
  // A library may write a recursive schema out twice, in place and under $defs.
  const identities = new Map<string, object>();

  const contents = (schema: Json, path: readonly string[]): Json => {
    const { id: _id, $id: _uri, [INEXPRESSIBLE]: gap, ...rest } = schema;
    if (gap && !SHAPES.some((keyword) => keyword in rest)) report(gap, path);
    const own = mapSubschemas(rest, (each, property) =>
      visit(each, property === undefined ? path : [...path, property]),
    );
    const [isLocal, escaped] = LOCAL.exec(rest.$ref ?? "") ?? [];
    if (!isLocal) return own;
    if (escaped === undefined) return { ...own, ...named(root, name ?? nameOf(root) ?? "Schema", path) };
    const key = escaped.replaceAll("~1", "/").replaceAll("~0", "~");
    if (!Object.hasOwn($defs, key)) return own;
    const fallback = /^[A-Z]/.test(key) ? key : `${name ?? "Schema"}Part`;
    return { ...own, ...named($defs[key], nameOf($defs[key]) ?? fallback, path) };
  };
  const named = ({ default: fallback, ...schema }: Json, wanted: string, path: readonly string[]): Json => {
    const identity = remember(identities, JSON.stringify(schema), () => ({}));
    // A default belongs to one use of the schema.
    return { ...components.refer(identity, wanted, direction, () => contents(schema, path)), default: fallback };
  };
  const visit = (schema: Json, path: readonly string[], wanted = nameOf(schema)): Json =>
    wanted ? named(schema, wanted, path) : contents(schema, path);

  return isInline ? contents(root, []) : visit(root, [], name);
}

/** An `id` names any schema. A title does so when it reads as a type's name, on an object, an enum or a union. */
function nameOf(schema: Json): string | undefined {
  if (typeof schema.id === "string") return schema.id;
  const isModel = ["properties", "enum", "oneOf", "allOf", "anyOf"].some((keyword) => keyword in schema);
  return isModel && /^[A-Z]\w*$/.test(schema.title ?? "") ? schema.title : undefined;
}
