import type { ArgumentMetadata, PipeTransform } from "../decorators/enhancers.ts";
import type { ParameterRecord } from "../decorators/parameter.ts";
import { adopt, resume } from "../language/eventual.ts";
import type { Type } from "../language/types.ts";
import { StandardSchemaValidationPipe } from "../validation/standard-schema-pipe.ts";
import { type Bound, bindInstance, using } from "./bound.ts";
import type { Step } from "./context.ts";

/** How a transport reads one parameter. */
export interface Source {
  readonly read: Step;
  /** What pipes are told. Without it, only the parameter's own pipes and schema apply. */
  readonly type?: ArgumentMetadata["type"];
}

const schemaCheck = bindInstance<PipeTransform>(new StandardSchemaValidationPipe());

/** Reads a parameter, enforces its schema, then passes it through the shared pipes and its own. */
export function argumentStep(
  { data, schema, metatype }: ParameterRecord,
  { read, type }: Source,
  shared: readonly Bound<PipeTransform>[],
  own: readonly Bound<PipeTransform>[],
): Step {
  const metadata: ArgumentMetadata = { type: type ?? "custom", metatype: metatype as Type, data, schema };
  const pipes = type ? [...shared, ...own] : [...own];
  if (schema && !pipes.some(checksSchemas)) pipes.unshift(schemaCheck);

  return pipes.reduce((previous: Step, pipe): Step => {
    const transform = using(pipe, (instance) => (_, value: unknown) => adopt(instance.transform(value, metadata)));
    return (context) => {
      const value = previous(context);
      return value instanceof Promise ? resume(value, transform, context) : transform(context, value);
    };
  }, read);
}

function checksSchemas({ prototype }: Bound<PipeTransform>): boolean {
  return prototype === StandardSchemaValidationPipe.prototype || prototype instanceof StandardSchemaValidationPipe;
}
