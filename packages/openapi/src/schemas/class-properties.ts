import type { Abstract } from "@dwex/core";
import { type ApiPropertyOptions, propertyRecords } from "../decorators/property.ts";
import { isConditional, keywordsOf, rulesOf } from "./class-validator.ts";

/** The properties of a class and its ancestors. `@ApiProperty` counts over class-validator, and that over the declared type. */
export function classProperties(type: Abstract): Map<string, ApiPropertyOptions> {
  const rules = Map.groupBy(rulesOf(type), ({ propertyName }) => propertyName);
  const prototypes: object[] = [];
  for (let each = type.prototype; each; each = Object.getPrototypeOf(each)) prototypes.unshift(each);
  const described = prototypes.flatMap(({ constructor: owner }) => [
    ...propertyRecords.members(owner as Abstract).keys(),
  ]);

  const properties = new Map<string, ApiPropertyOptions>();
  for (const key of new Set([...described, ...rules.keys()])) {
    const records = prototypes.flatMap((prototype) => propertyRecords.own(prototype, key) ?? []);
    if (typeof key !== "string" || records.at(-1)?.isHidden) continue;
    const options: ApiPropertyOptions = Object.assign({}, ...records.map((record) => record.options));
    const declared = Reflect.getMetadata("design:type", type.prototype, key);
    const { own, items } = keywordsOf(rules.get(key) ?? []);
    const isTyped = ["type", "schema", "standardSchema", "enum", "oneOf", "anyOf", "allOf", "$ref"].some(
      (each) => each in options,
    );
    const isList = declared === Array && !("items" in options);
    const { type: checked = declared, enum: values, ...limits } = own;
    properties.set(key, {
      ...(!isTyped && { type: checked, enum: values }),
      ...(isList && !isTyped && { items }),
      ...(isList && "enum" in options && { isArray: true }),
      ...limits,
      required: !rules.get(key)?.some(isConditional),
      ...options,
    });
  }
  return properties;
}
