import type { Abstract } from "@dwex/core";
import { type ApiPropertyOptions, propertyRecords } from "../decorators/property.ts";
import { isConditional, keywordsOf, nestedType, type Rule, rulesOf } from "./class-validator.ts";

const TYPING = ["type", "schema", "standardSchema", "enum", "oneOf", "anyOf", "allOf", "$ref"];

/** The properties of a class and its ancestors. `@ApiProperty` counts over class-validator, and that over the declared type. */
export function classProperties(type: Abstract): Map<string, ApiPropertyOptions> {
  const rules = Map.groupBy(rulesOf(type), ({ propertyName }) => propertyName);
  const prototypes: object[] = [];
  for (let each = type.prototype; each; each = Object.getPrototypeOf(each)) prototypes.unshift(each);
  const described = prototypes.flatMap((each) => [...propertyRecords.members(each.constructor as Abstract).keys()]);

  const properties = new Map<string, ApiPropertyOptions>();
  for (const key of new Set([...described, ...rules.keys()])) {
    const records = prototypes.flatMap((prototype) => propertyRecords.own(prototype, key) ?? []);
    if (typeof key !== "string" || records.at(-1)?.isHidden) continue;
    const given: ApiPropertyOptions = Object.assign({}, ...records.map(({ options }) => options));
    properties.set(key, { ...inferred(type, key, rules.get(key) ?? [], given), ...given });
  }
  return properties;
}

function inferred(owner: Abstract, key: string, rules: readonly Rule[], given: ApiPropertyOptions): ApiPropertyOptions {
  const declared = Reflect.getMetadata("design:type", owner.prototype, key);
  const { own, items } = keywordsOf(rules);
  const { type, enum: values, ...limits } = own;
  const always = { ...limits, required: !rules.some(isConditional) };
  if (TYPING.some((each) => each in given)) return { ...always, isArray: declared === Array && "enum" in given };
  const nested = nestedType(owner, rules);
  if (declared !== Array) return { ...always, type: nested ?? type ?? declared, enum: values };
  return nested ? { ...always, type: [nested] } : { ...always, type: Array, items };
}
