import type { Abstract } from "@dwex/core";
import { type MemberKey, Records } from "@dwex/core/internal";
import type { ReferenceObject, SchemaObject } from "../specification.ts";
import type { KeywordOptions } from "./type-options.ts";

/** Options of `@ApiProperty`. */
export interface ApiPropertyOptions extends KeywordOptions {
  /** The name in JSON, where it is not the property's. */
  name?: string;
}

export const propertyRecords = new Records<{ options: ApiPropertyOptions; isHidden?: boolean }>(() => ({
  options: {},
}));
export const modelRecords = new Records<SchemaObject & { name?: string }>(() => ({}));

/** Describes a property of a class. The type is the declared one, unless that is a list, a union or an interface. */
export function ApiProperty(options: ApiPropertyOptions = {}): PropertyDecorator {
  return (owner, key) => {
    Object.assign(propertyRecords.edit(owner, key).options, options);
  };
}

/** Describes a property that may be absent. */
export function ApiPropertyOptional(options: ApiPropertyOptions = {}): PropertyDecorator {
  return ApiProperty({ ...options, required: false });
}

/** Describes a property that only responses have. */
export function ApiResponseProperty(options: ApiPropertyOptions = {}): PropertyDecorator {
  return ApiProperty({ readOnly: true, ...options });
}

/** Leaves out a property that its class-validator decorators would bring in. */
export function ApiHideProperty(): PropertyDecorator {
  return (owner, key) => {
    propertyRecords.edit(owner, key).isHidden = true;
  };
}

/** Names or describes a class's component. */
export function ApiSchema(options: SchemaObject & { name?: string } = {}): ClassDecorator {
  return (type: object, key?: MemberKey) => {
    Object.assign(modelRecords.edit(type, key), options);
  };
}

/** A component's name may hold only these characters. */
export function componentName(model: Abstract | string): string {
  const name = typeof model === "string" ? model : (modelRecords.own(model)?.name ?? model.name);
  return name.replace(/[^\w.-]/g, "_") || "Schema";
}

/** The `$ref` of a class's component. Add the class with `@ApiExtraModels` unless a route already uses it. */
export function getSchemaPath(model: Abstract | string): string {
  return `#/components/schemas/${componentName(model)}`;
}

/** A reference to each class, for `oneOf`, `anyOf` or `allOf`. */
export function refs(...models: Abstract[]): ReferenceObject[] {
  return models.map((model) => ({ $ref: getSchemaPath(model) }));
}
