import type { Observable } from "rxjs";
import type { CallHandler, DwexInterceptor } from "../decorators/enhancers.ts";
import { adopt } from "../language/eventual.ts";
import { outcomeOf } from "../language/observable.ts";
import { type Bound, using } from "./bound.ts";
import type { CallContext, Step } from "./context.ts";
import { observe } from "./observe.ts";

/** The first interceptor is outermost. Where the transport `streams`, an Observable is passed on, not awaited. */
export function withInterceptors(interceptors: readonly Bound<DwexInterceptor>[], streams: boolean, last: Step): Step {
  const settle = streams ? adopt : outcomeOf;
  return interceptors.reduceRight((inner: Step, interceptor): Step => {
    const intercept = using(interceptor, (instance, context, next: CallHandler) => instance.intercept(context, next));
    return (context) => adopt(intercept(context, callHandler(inner, context, settle, streams)));
  }, last);
}

function callHandler(
  inner: Step,
  context: CallContext,
  settle: (value: unknown) => unknown,
  streams: boolean,
): CallHandler {
  const next = (): Promise<unknown> => {
    try {
      return Promise.resolve(settle(inner(context)));
    } catch (error) {
      return Promise.reject(error);
    }
  };
  next.handle = (): Observable<unknown> => observe(inner, context, streams);
  return next;
}
