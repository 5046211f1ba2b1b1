import { after, isObject } from "@dwex/core/internal";
import type { StandardSchemaV1 } from "@standard-schema/spec";

/**
 * Core sends a string or a number as text, and `null` as nothing. A contract's results are all JSON, so that the
 * client can tell 1 from "1". The original stays under `schema`, as on a `Dto` class, for OpenAPI to read.
 */
export function sentAsJson(schema: StandardSchemaV1): StandardSchemaV1 & { schema: StandardSchemaV1 } {
  const validate: StandardSchemaV1.Props["validate"] = (value, options) =>
    after(schema["~standard"].validate(value, options), (result) =>
      result.issues || result.value === undefined || isObject(result.value)
        ? result
        : { value: { toJSON: () => result.value } },
    );
  return { schema, "~standard": { version: 1, vendor: "dwex", validate } };
}

/** For a status declared as `null`: whatever the handler returned stays on the server. */
export const noBody: StandardSchemaV1 = {
  "~standard": { version: 1, vendor: "dwex", validate: () => ({ value: undefined }) },
};
