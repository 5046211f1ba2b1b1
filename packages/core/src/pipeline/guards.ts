import type { CanActivate } from "../decorators/enhancers.ts";
import { resume } from "../language/eventual.ts";
import { outcomeOf } from "../language/observable.ts";
import { type Bound, using } from "./bound.ts";
import type { CallContext, Step } from "./context.ts";

/** Guards run in order; the first refusal ends the call. */
export function withGuards(guards: readonly Bound<CanActivate>[], refusal: () => Error, last: Step): Step {
  return guards.reduceRight((next: Step, guard): Step => {
    const proceed = (context: CallContext, verdict: unknown): unknown => {
      if (!verdict) throw refusal();
      return next(context);
    };
    return using(guard, (instance) => (context) => {
      const verdict = outcomeOf(instance.canActivate(context));
      return verdict instanceof Promise ? resume(verdict, proceed, context) : proceed(context, verdict);
    }) as Step;
  }, last);
}
