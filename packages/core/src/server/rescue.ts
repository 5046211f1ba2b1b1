import { sendException } from "../http/base-exception-filter.ts";
import type { DwexRequest } from "../http/request.ts";
import { sendIfReturned } from "../http/result.ts";
import { after } from "../language/eventual.ts";
import { outcomeOf } from "../language/observable.ts";
import type { CompiledHandler } from "../pipeline/compiler.ts";
import { CallContext, type CallSite } from "../pipeline/context.ts";
import { attempt, type Failure } from "./endpoint.ts";

export function httpContext(site: CallSite, req: DwexRequest): CallContext {
  return new CallContext(site, undefined, req);
}

/** Gives an error to the filter that catches it. What no filter takes, or a filter throws, gets the default answer. */
export function rescuer({ site, filterFor }: Pick<CompiledHandler, "site" | "filterFor">): Failure {
  return (error, req) => {
    const rescue = filterFor(error);
    const { res } = req;
    if (!rescue || res.headersSent) {
      lastResort(error, req);
      return;
    }
    res.discardEntity();
    const filter = (): unknown =>
      after(outcomeOf(rescue(httpContext(site, req), error)), (result) => sendIfReturned(res, result));
    attempt(filter, req, lastResort);
  };
}

function lastResort(error: unknown, { res }: DwexRequest): void {
  try {
    sendException(error, res);
  } catch (unsendable) {
    res.destroy(new Error(`An exception could not be sent: ${unsendable}`, { cause: error }));
  }
}
