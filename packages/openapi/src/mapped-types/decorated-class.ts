import type { Abstract, Type } from "@dwex/core";
import { type Any, loadClassValidator } from "@dwex/core/internal";
import { propertyRecords } from "../decorators/property.ts";
import { classProperties } from "../schemas/class-properties.ts";
import { rulesOf, transformerStorage, validatorStorage } from "../schemas/class-validator.ts";

type Keeps = (key: string) => boolean;

/** A new class with the kept properties' initial values, descriptions, validation and transformation. */
export function derivedClass(name: string, sources: readonly Abstract[], keeps: Keeps): Type {
  class Derived {
    constructor() {
      const initial = sources.flatMap((source) => Object.entries(new (source as Type)()));
      Object.assign(this, Object.fromEntries(initial.filter(([key, value]) => keeps(key) && value !== undefined)));
    }
  }
  Object.defineProperty(Derived, "name", { value: name });
  for (const source of sources) {
    const rules = rulesOf(source).filter(({ propertyName }) => keeps(propertyName));
    for (const rule of rules) validatorStorage()?.addValidationMetadata({ ...rule, target: Derived });
    const described = classProperties(source);
    for (const key of new Set([...described.keys(), ...rules.map(({ propertyName }) => propertyName)])) {
      if (!keeps(key)) continue;
      const options = described.get(key);
      Object.assign(propertyRecords.edit(Derived.prototype, key), options ? { options } : { isHidden: true });
      Reflect.defineMetadata(
        "design:type",
        Reflect.getMetadata("design:type", source.prototype, key),
        Derived.prototype,
        key,
      );
    }
    copyTransformations(source, Derived, keeps);
  }
  return Derived;
}

export function makeOptional(type: Type, allowsNull: boolean): Type {
  for (const { options } of propertyRecords.members(type).values()) options.required = false;
  for (const key of new Set(rulesOf(type).map(({ propertyName }) => propertyName))) {
    const { IsOptional, ValidateIf } = loadClassValidator("PartialType() of a validated class");
    (allowsNull ? IsOptional() : ValidateIf((_, value) => value !== undefined))(type.prototype, key);
  }
  return type;
}

/** class-transformer has no public way to list what `@Type`, `@Transform`, `@Expose` and `@Exclude` recorded. */
function copyTransformations(source: Abstract, target: Type, keeps: Keeps): void {
  const storage = transformerStorage();
  const ancestors: object[] = [];
  for (let type = source; type.prototype; type = Object.getPrototypeOf(type)) ancestors.unshift(type);
  for (const kind of storage
    ? ["_typeMetadatas", "_transformMetadatas", "_exposeMetadatas", "_excludeMetadatas"]
    : []) {
    const byClass: Map<object, Map<string | undefined, Any>> = storage[kind];
    const copied = new Map(byClass.get(target));
    for (const [key, entry] of ancestors.flatMap((type) => [...(byClass.get(type) ?? [])])) {
      if (key !== undefined && !keeps(key)) continue;
      const moved = Array.isArray(entry)
        ? [...(copied.get(key) ?? []), ...entry.map((each) => ({ ...each, target }))]
        : { ...entry, target };
      copied.set(key, moved);
    }
    byClass.set(target, copied);
  }
}
