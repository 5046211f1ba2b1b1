import type { Observable } from "rxjs";
import type { CallHandler, DwexInterceptor } from "../decorators/enhancers.ts";
import { adopt, after } from "../language/eventual.ts";
import { outcomeOf } from "../language/observable.ts";
import { type Bound, using } from "./bound.ts";
import type { CallContext, Step } from "./context.ts";
import { observed } from "./invoke.ts";
import { observe } from "./observe.ts";
import { announceStream, resultOrStream } from "./streamed-result.ts";

/** The first interceptor is outermost. Where the transport `streams`, an Observable is passed on, not awaited. */
export function withInterceptors(interceptors: readonly Bound<DwexInterceptor>[], streams: boolean, last: Step): Step {
  if (interceptors.length === 0) return last;
  return interceptors.reduceRight(
    (inner: Step, interceptor) =>
      using(
        interceptor,
        (instance) => (context) => adopt(instance.intercept(context, callHandler(inner, context, streams))),
      ) as Step,
    streams ? observed(last, announceStream) : last,
  );
}

function callHandler(inner: Step, context: CallContext, streams: boolean): CallHandler {
  const next = (): Promise<unknown> => {
    try {
      const result = inner(context);
      return Promise.resolve(streams ? after(result, (ready) => resultOrStream(ready, context)) : outcomeOf(result));
    } catch (error) {
      return Promise.reject(error);
    }
  };
  next.handle = (): Observable<unknown> => observe(inner, context, streams);
  return next;
}
