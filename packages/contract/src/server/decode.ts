import { parseJson } from "@dwex/core/internal";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type FieldKind, fieldKinds } from "./field-kinds.ts";

export type Fields = Record<string, unknown>;
export type Decoder = (fields: Fields, depth: number) => Fields;

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const INTEGER = /^-?\d{1,100}$/;
const DATE = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/;

/** Turns the text of a URL, of headers or of a form into what a schema asks for. What does not fit stays, to be refused. */
export function decoderFor(schema: StandardSchemaV1, split?: (list: string) => string[]): Decoder {
  const kinds = [...fieldKinds(schema)];
  return (fields, depth) => {
    const decoded = { ...fields };
    for (const [name, kind] of kinds) {
      const given = Object.hasOwn(fields, name) ? fields[name] : undefined;
      const value = given === undefined ? whenAbsent(kind) : decodeField(given, kind, depth, split);
      if (value !== undefined) decoded[name] = value;
    }
    return decoded;
  };
}

/** The client sends nothing for `null` and for an empty list. */
function whenAbsent({ types, isRequired }: FieldKind): unknown {
  if (!isRequired) return undefined;
  if (types.has("null")) return null;
  return types.has("array") ? [] : undefined;
}

function decodeField(given: unknown, { types }: FieldKind, depth: number, split?: (list: string) => string[]): unknown {
  if (!types.has("array")) return decodeValue(given, types, depth);
  const items = split && typeof given === "string" ? split(given) : [given].flat();
  return items.map((item) => decodeValue(item, types, depth));
}

function decodeValue(text: unknown, types: ReadonlySet<string>, depth: number): unknown {
  if (typeof text !== "string") return text;
  if ((types.has("number") || types.has("integer")) && NUMBER.test(text) && isExact(text)) return Number(text);
  if (types.has("boolean") && (text === "true" || text === "false")) return text === "true";
  if (types.has("string")) return text;
  if (types.has("bigint") && INTEGER.test(text)) return BigInt(text);
  if (types.has("date") && DATE.test(text)) return new Date(text);
  return types.has("object") && text.startsWith("{") ? parseJson(text, depth) : text;
}

/** A long integer would round to its neighbour, which is another record's id. */
function isExact(text: string): boolean {
  return Number.isFinite(Number(text)) && (!/^-?\d{16,}$/.test(text) || String(Number(text)) === text);
}
