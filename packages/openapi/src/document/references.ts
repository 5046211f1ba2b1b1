import { isObject } from "@dwex/core/internal";
import { warn } from "../errors.ts";
import type { OpenAPIObject, OperationObject } from "../specification.ts";

/** Warns of each schema and security scheme that the document names and does not hold. */
export function checkReferences(document: OpenAPIObject, operations: ReadonlyMap<string, OperationObject>): void {
  const { schemas = {}, securitySchemes = {} } = document.components ?? {};
  const parts = [
    ...operations,
    ...Object.entries(schemas).map(([name, schema]) => [`The component ${name}`, schema] as const),
  ];
  for (const [label, part] of parts) {
    for (const name of new Set(schemaNames(part))) {
      if (Object.hasOwn(schemas, name)) continue;
      warn(
        "DWEX_OPENAPI_REFERENCE",
        `${label} refers to the schema ${name}, which the document lacks.`,
        `Add @ApiExtraModels(${name}).`,
      );
    }
  }
  const unknown = new Set<string>();
  for (const [label, { security = [] }] of [["The document", document] as const, ...operations]) {
    for (const name of security.flatMap(Object.keys)) {
      if (Object.hasOwn(securitySchemes, name) || unknown.has(name)) continue;
      unknown.add(name);
      warn(
        "DWEX_OPENAPI_REFERENCE",
        `${label} needs the security scheme "${name}", which the document lacks.`,
        "Define it under that name on the DocumentBuilder, with addBearerAuth() or addSecurity().",
      );
    }
  }
}

function schemaNames(part: unknown): string[] {
  if (!isObject(part)) return [];
  const name = typeof part.$ref === "string" ? /^#\/components\/schemas\/([^/]+)$/.exec(part.$ref)?.[1] : undefined;
  return [...(name ? [name] : []), ...Object.values(part).flatMap(schemaNames)];
}
