import type { Any } from "@dwex/core/internal";
import type { Direction, Json } from "../specification.ts";
import { BINARY, DATE_TIME, INEXPRESSIBLE } from "./keywords.ts";

const SCHEMAS: Record<string, Json> = {
  date: DATE_TIME,
  file: BINARY,
  blob: BINARY,
  undefined: { not: {} },
  void: { not: {} },
};

/** What the transformations that change a value's type give. */
const RESULTS: Record<string, Json> = {
  to_number: { type: "number" },
  to_string: { type: "string" },
  stringify_json: { type: "string" },
  to_boolean: { type: "boolean" },
  parse_boolean: { type: "boolean" },
  to_date: DATE_TIME,
  map_items: { type: "array", items: { [INEXPRESSIBLE]: "the result of mapItems" } },
};
const UNKNOWN_RESULTS = ["transform", "raw_transform", "parse_json", "to_bigint", "find_item", "reduce_items"];

export function fromValibot(schema: unknown, direction: Direction): Json {
  const { toJsonSchema }: typeof import("@valibot/to-json-schema") = require("@valibot/to-json-schema");
  return toJsonSchema(schema as Any, {
    target: "draft-2020-12",
    typeMode: direction,
    // A check that JSON Schema lacks leaves the type right, so it is passed over, as other libraries do.
    errorMode: "ignore",
    overrideSchema: ({ valibotSchema, jsonSchema, errors }) =>
      amendSchema(valibotSchema, jsonSchema, Boolean(errors), direction),
    overrideAction: ({ valibotAction, jsonSchema }) => amendAction(valibotAction, jsonSchema),
  });
}

function amendSchema(schema: Any, json: Json, hasFailed: boolean, direction: Direction): Json {
  if (hasFailed && !json.type) return { ...(SCHEMAS[schema.type] ?? { [INEXPRESSIBLE]: `the type ${schema.type}` }) };
  // Such as the time or a new id: its value at the start says nothing.
  if (typeof schema.default === "function") return { ...json, default: undefined };
  if (!schema.entries) return json;
  const isFilled = ({ default: given }: Any): boolean => direction === "output" && given !== undefined;
  const required = Object.keys(schema.entries).filter(
    (key) => json.required.includes(key) || isFilled(schema.entries[key]),
  );
  return { ...json, required: required.length > 0 ? required : undefined };
}

function amendAction({ type, requirement }: Any, json: Json): Json {
  const { title, description } = json;
  if (UNKNOWN_RESULTS.includes(type)) return { title, description, [INEXPRESSIBLE]: "the result of a transformation" };
  if (type in RESULTS) return { title, description, ...RESULTS[type] };
  if (type === "mime_type" && requirement.length === 1) return { ...json, contentMediaType: requirement[0] };
  // Without its flags the pattern would refuse what the server takes.
  return type === "regex" && /[ims]/.test(requirement.flags) ? { ...json, pattern: undefined } : json;
}
