import type { Abstract } from "@dwex/core";
import type { Any } from "@dwex/core/internal";
import type { MetadataStorage } from "class-validator";
import type { Json } from "../specification.ts";
import { DATE_TIME, enumOf } from "./keywords.ts";

export type Rule = ReturnType<MetadataStorage["getTargetValidationMetadatas"]>[number];

/** class-validator keeps its records on the global object, so an app that does not use it never loads it. */
export function validatorStorage(): MetadataStorage | undefined {
  return (globalThis as Any).classValidatorMetadataStorage;
}

export function transformerStorage(): Any {
  try {
    return require("class-transformer/cjs/storage").defaultMetadataStorage;
  } catch {
    // An app without the package has recorded nothing with it.
    return undefined;
  }
}

export function rulesOf(type: Abstract): Rule[] {
  return validatorStorage()?.getTargetValidationMetadatas(type, "", true, false) ?? [];
}

const text = (format?: string) => (): Json => ({ type: "string", format });

const KEYWORDS: Record<string, (...constraints: Any[]) => Json> = {
  isString: text(),
  isEmail: text("email"),
  isUrl: text("uri"),
  isUuid: text("uuid"),
  isDate: () => DATE_TIME,
  isInt: () => ({ type: "integer" }),
  isNumber: () => ({ type: "number" }),
  isBoolean: () => ({ type: "boolean" }),
  isEnum: enumOf,
  isIn: enumOf,
  min: (minimum) => ({ minimum }),
  max: (maximum) => ({ maximum }),
  isPositive: () => ({ exclusiveMinimum: 0 }),
  isNegative: () => ({ exclusiveMaximum: 0 }),
  minLength: (minLength) => ({ minLength }),
  maxLength: (maxLength) => ({ maxLength }),
  isLength: (minLength, maxLength) => ({ minLength, maxLength }),
  matches: (pattern, flags) => (flags || pattern.flags ? {} : { pattern: pattern.source ?? pattern }),
  arrayNotEmpty: () => ({ minItems: 1 }),
  arrayMinSize: (minItems) => ({ minItems }),
  arrayMaxSize: (maxItems) => ({ maxItems }),
};

/** What a property's rules say of it, and of each of its items. */
export function keywordsOf(rules: readonly Rule[]): { own: Json; items: Json } {
  const merge = (each: boolean): Json => {
    const found = rules.filter((rule) => Boolean(rule.each) === each);
    const entries = found.flatMap(({ name = "", constraints = [] }) =>
      Object.entries(KEYWORDS[name]?.(...constraints) ?? {}),
    );
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  };
  return { own: merge(false), items: merge(true) };
}

/** `@IsOptional` and `@ValidateIf`. */
export function isConditional({ type }: Rule): boolean {
  return type === "conditionalValidation";
}

/** The class that `@Type` names for a property under `@ValidateNested`. */
export function nestedType(type: Abstract, rules: readonly Rule[]): Abstract | undefined {
  const rule = rules.find((each) => each.type === "nestedValidation");
  return rule && transformerStorage()?.findTypeMetadata(type, rule.propertyName)?.typeFunction?.();
}
