import type { CanActivate } from "../decorators/enhancers.ts";
import { after } from "../language/eventual.ts";
import { outcomeOf } from "../language/observable.ts";
import { type Bound, using } from "./bound.ts";
import type { Step } from "./context.ts";

/** Guards run in order; the first refusal ends the call. */
export function withGuards(guards: readonly Bound<CanActivate>[], refusal: () => Error, last: Step): Step {
  return guards.reduceRight((next: Step, guard): Step => {
    const ask = using(guard, (instance, context, _: undefined) => instance.canActivate(context));
    return (context) => {
      const verdict = ask(context, undefined);
      if (verdict === true) return next(context);
      return after(outcomeOf(verdict), (allowed) => {
        if (!allowed) throw refusal();
        return next(context);
      });
    };
  }, last);
}
