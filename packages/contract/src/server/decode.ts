import { isObject, ownProperty, parseJson } from "@dwex/core/internal";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Field, type Shape, shapeOf } from "./shape.ts";

export type Fields = Record<string, unknown>;

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const INTEGER = /^-?\d{1,100}$/;
const DATE = /^(\d{4}-\d\d-(\d\d))(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/;

/** Turns the text of a URL, of headers or of a form into what a schema asks for. What does not fit stays, to be refused. */
export function fieldDecoder(
  schema: StandardSchemaV1,
  split?: (list: string) => string[],
): (fields: Fields, depth: number) => Fields {
  const known = [...shapeOf(schema).fields].map(([name, choices]) => ({
    name,
    shapes: shapesOf(choices),
    types: new Set(choices.flatMap(({ shape }) => [...shape.ownTypes])),
    itemTypes: new Set(choices.flatMap(({ shape }) => [...shape.itemTypes])),
    isRequired: choices.every((choice) => choice.isRequired),
  }));
  return (fields, depth) => {
    const decoded = { ...fields };
    for (const { name, shapes, types, itemTypes, isRequired } of known) {
      const given = ownProperty(fields, name);
      const decode = (text: unknown, wanted: ReadonlySet<string>): unknown =>
        typeof text === "string" ? fromText(text, wanted, shapes, depth) : text;
      const decodeItem = (text: unknown): unknown =>
        text === "null" && itemTypes.has("null") ? null : decode(text, itemTypes);
      if (given === undefined) {
        // The client sends nothing for null and for an empty list.
        if (isRequired && (types.has("null") || types.has("array"))) decoded[name] = types.has("null") ? null : [];
      } else if (!types.has("array")) decoded[name] = decode(given, types);
      else decoded[name] = (split && typeof given === "string" ? split(given) : [given].flat()).map(decodeItem);
    }
    return decoded;
  };
}

/** JSON has no dates, so a body gets them back where its schema asks for one. */
export function jsonDecoder(schema: StandardSchemaV1): (body: unknown) => unknown {
  const root = shapeOf(schema);
  const all = new Set([root]);
  for (const { fields } of all) for (const { shape } of [...fields.values()].flat()) all.add(shape);
  return [...all].some(({ types }) => types.has("date")) ? (body) => withDates(body, [root]) : (body) => body;
}

function shapesOf(choices: readonly Field[]): Shape[] {
  return [...new Set(choices.map(({ shape }) => shape))];
}

function fromText(text: string, types: ReadonlySet<string>, shapes: readonly Shape[], depth: number): unknown {
  if ((types.has("number") || types.has("integer")) && NUMBER.test(text) && isExact(text)) return Number(text);
  if (types.has("boolean") && (text === "true" || text === "false")) return text === "true";
  if (types.has("bigint") && INTEGER.test(text)) return BigInt(text);
  const isJson = (types.has("object") && text.startsWith("{")) || (types.has("array") && text.startsWith("["));
  return withDates(isJson && !types.has("string") ? fromJson(text, depth) : text, shapes);
}

/** The parser's own refusal would blame the body, where the schema's names the field. */
function fromJson(text: string, depth: number): unknown {
  try {
    return parseJson(text, depth);
  } catch {
    return text;
  }
}

/** A long integer would round to its neighbour, which is another record's id. */
function isExact(text: string): boolean {
  return Number.isFinite(Number(text)) && (!/^-?\d{16,}$/.test(text) || String(Number(text)) === text);
}

function withDates(value: unknown, shapes: readonly Shape[]): unknown {
  if (shapes.length === 0) return value;
  if (typeof value === "string") {
    const takes = (type: string): boolean => shapes.some(({ types }) => types.has(type));
    return takes("date") && !takes("string") && isDate(value) ? new Date(value) : value;
  }
  if (Array.isArray(value)) return value.map((item) => withDates(item, shapes));
  if (!isObject(value) || ArrayBuffer.isView(value)) return value;
  const within = (name: string): Shape[] => shapesOf(shapes.flatMap(({ fields }) => fields.get(name) ?? []));
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, withDates(field, within(name))]));
}

/** `Date` alone would take 30 February for a day in March. */
function isDate(text: string): boolean {
  const [, day = "", number] = DATE.exec(text) ?? [];
  return new Date(day).getUTCDate() === Number(number) && !Number.isNaN(Date.parse(text));
}
