import { type Any, isObject } from "@dwex/core/internal";
import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLScalarType,
  type GraphQLSchema,
  type GraphQLType,
  getArgumentValues,
  getNamedType,
  isEnumType,
  isInputObjectType,
  isObjectType,
  isRequiredArgument,
  isScalarType,
  Kind,
} from "graphql";

/** How to copy those of a schema's values whose shape does not tell. */
const copiers = new WeakMap<object, () => unknown>();

/** graphql-js gives every request the same default value, so one resolver's change to it would reach other users. */
export function copyOf(value: unknown): unknown {
  if (!isObject(value)) return value;
  const copier = copiers.get(value);
  if (copier) return copier();
  if (Array.isArray(value)) return value.map(copyOf);
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Date.prototype) return new Date(Number(value));
  return prototype === null || prototype === Object.prototype ? withCopiedProperties(value) : value;
}

function withCopiedProperties(value: object): object {
  const prototype = Object.getPrototypeOf(value);
  // Assigning would take a key named __proto__ for the prototype.
  const copy = prototype === Object.prototype ? { ...value } : Object.assign(Object.create(prototype), value);
  for (const key of Object.keys(copy)) copy[key] = copyOf(copy[key]);
  return copy;
}

/** Teaches `copyOf` the class instances among a schema's defaults, and its enum values, which are compared by identity. */
export function noteSharedValues(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isEnumType(type)) {
      for (const { value } of type.getValues()) if (isObject(value)) copiers.set(value, () => value);
    } else if (isInputObjectType(type)) {
      for (const field of Object.values(type.getFields())) note(defaultOf(field), field.type);
    } else if (isObjectType(type)) {
      const all = Object.values(type.getFields()).flatMap(({ args }) => args);
      for (const argument of all) note(defaultOf(argument), argument.type);
    }
  }
}

/** graphql 16 and 17 keep a default in different places, so this asks what a query that leaves it out would get. */
function defaultOf(input: GraphQLArgument | GraphQLInputField): unknown {
  if (isRequiredArgument(input as GraphQLArgument)) return undefined;
  return getArgumentValues({ args: [input] } as Any, { kind: Kind.FIELD, arguments: [] } as Any)[input.name];
}

function note(value: unknown, given: GraphQLType): void {
  const type = getNamedType(given);
  if (Array.isArray(value)) for (const each of value) note(each, type);
  else if (isObject(value) && isInputObjectType(type)) {
    copiers.set(value, () => withCopiedProperties(value));
    for (const field of Object.values(type.getFields())) note(value[field.name], field.type);
  } else if (isObject(value) && isScalarType(type) && copyOf(value) === value) noteScalar(value, type);
}

/** An instance may hide its state, as a URL does, so only its scalar can make another. */
function noteScalar(value: object, scalar: GraphQLScalarType): void {
  try {
    const serialized = scalar.serialize(value);
    const copier = (): unknown => scalar.parseValue(serialized);
    if (Bun.deepEquals(copier(), value, true)) copiers.set(value, copier);
  } catch {
    // A scalar that cannot read what it writes leaves its default shared.
  }
}
