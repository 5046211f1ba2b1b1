import { type Any, isObject } from "../language/types.ts";
import { type MemberKey, refuseStandardDecorators } from "./records.ts";

/** A decorator made by `SetMetadata`, with the key that it writes. */
export type CustomDecorator<Key = string> = MethodDecorator & ClassDecorator & { KEY: Key };

/** Attaches a value to a class or a handler, for `Reflector` to read. */
export function SetMetadata<Key = string, Value = Any>(key: Key, value: Value): CustomDecorator<Key> {
  const decorator = (target: object, member?: MemberKey, descriptor?: PropertyDescriptor): void => {
    if (isObject(member)) refuseStandardDecorators();
    Reflect.defineMetadata(key, value, descriptor ? descriptor.value : target);
  };
  return Object.assign(decorator, { KEY: key });
}

/** Joins several decorators into one. They apply in the order given. */
export function applyDecorators(
  ...decorators: (ClassDecorator | MethodDecorator | PropertyDecorator)[]
): ClassDecorator & MethodDecorator & PropertyDecorator {
  return (target: object, key?: MemberKey, descriptor?: PropertyDescriptor): void => {
    for (const decorator of decorators) {
      const replaced: unknown = Reflect.apply(decorator, undefined, [target, key, descriptor]);
      if (descriptor && isObject(replaced)) Object.assign(descriptor, replaced);
    }
  };
}
