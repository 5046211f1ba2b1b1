import { type Abstract, Dto, type Type } from "@dwex/core";
import { type Any, missingPeer } from "@dwex/core/internal";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { failure } from "../errors.ts";
import { layersOf } from "../schemas/standard.ts";

type Operation = "partial" | "pick" | "omit";

/** Each gives `undefined`, or throws, for a schema that it cannot derive from without losing a check. */
const LIBRARIES: Record<string, (schema: Any, operation: Operation, keys: string[]) => Any> = {
  valibot(schema, operation, keys) {
    const [object, ...actions] = flatten(schema);
    if (!object.entries || actions.some(({ kind }) => kind !== "metadata")) return undefined;
    const valibot = loadValibot();
    if (operation !== "partial") return valibot[operation](object, keys);
    return object.async ? valibot.partialAsync(object) : valibot.partial(object);
  },
  zod: (schema, operation, keys) =>
    operation === "partial" ? schema.partial() : schema[operation](Object.fromEntries(keys.map((key) => [key, true]))),
  arktype: (schema, operation, keys) => schema[operation](...keys),
};

/** Standard Schema cannot derive one schema from another, so the schema's own library is asked. */
export function derivedDto(source: Abstract & StandardSchemaV1, operation: Operation, keys: string[]): Type {
  const schema = layersOf(source).at(-1) as StandardSchemaV1;
  const refuse = (reason: string): Error =>
    failure(
      "DWEX_OPENAPI_MAPPED_TYPE",
      `The schema of ${source.name} cannot be mapped with '${operation}': ${reason}`,
      "Derive the schema with its own library, and give that to Dto().",
    );
  let derived: StandardSchemaV1<unknown, object> | undefined;
  try {
    derived = LIBRARIES[schema["~standard"].vendor]?.(schema, operation, keys);
  } catch (error) {
    throw refuse((error as Error).message);
  }
  if (!derived) throw refuse("it is not a plain object schema of Valibot, Zod or ArkType.");
  return Dto(derived);
}

function flatten(schema: Any): Any[] {
  return schema.pipe ? schema.pipe.flatMap(flatten) : [schema];
}

function loadValibot(): Any {
  try {
    return require("valibot");
  } catch (error) {
    throw missingPeer("valibot", "A mapped type of a Valibot schema", error);
  }
}
