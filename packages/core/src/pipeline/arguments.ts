import type { ArgumentMetadata, PipeTransform } from "../decorators/enhancers.ts";
import type { ParameterRecord } from "../decorators/parameter.ts";
import { adopt } from "../language/eventual.ts";
import type { Type } from "../language/types.ts";
import { StandardSchemaValidationPipe } from "../validation/standard-schema-pipe.ts";
import { type Bound, bindInstance, using } from "./bound.ts";
import type { CallContext, Step } from "./context.ts";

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
    const transform = using(pipe, (instance, _, value: unknown) => adopt(instance.transform(value, metadata)));
    return (context) => {
      const value = previous(context);
      return value instanceof Promise ? value.then((ready) => transform(context, ready)) : transform(context, value);
    };
  }, read);
}

function checksSchemas({ prototype }: Bound<PipeTransform>): boolean {
  return prototype === StandardSchemaValidationPipe.prototype || prototype instanceof StandardSchemaValidationPipe;
}

/** Gathers the arguments one at a time, last first: as in NestJS, the last bad one is the one reported. */
export function gather(steps: readonly Step[], context: CallContext): unknown[] | Promise<unknown[]> {
  return gatherFrom(steps.length - 1, steps, context, new Array(steps.length));
}

function gatherFrom(
  start: number,
  steps: readonly Step[],
  context: CallContext,
  values: unknown[],
): unknown[] | Promise<unknown[]> {
  for (let index = start; index >= 0; index--) {
    const value = (steps[index] as Step)(context);
    if (value instanceof Promise) {
      return value.then((ready) => {
        values[index] = ready;
        return gatherFrom(index - 1, steps, context, values);
      });
    }
    values[index] = value;
  }
  return values;
}
