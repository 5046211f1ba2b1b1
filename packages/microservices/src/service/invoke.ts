import { ContextIdFactory, Logger } from "@dwex/core";
import { CallContext, isAsyncIterable, isObservable, type RequestScope } from "@dwex/core/internal";
import { fromEvent, lastValueFrom, Observable, takeUntil, tap } from "rxjs";
import type { RpcRequest } from "./decorators.ts";
import type { Handler } from "./handlers.ts";
import { errorReply } from "./rpc-exception.ts";

/** Where a handler's results go. */
export interface Sink {
  /** Fires when nobody wants more of them. */
  readonly signal: AbortSignal;
  /** `isLast` is known only for a result that is no stream. It throws for a value that cannot be sent. */
  next(value: unknown, isLast: boolean): void;
  /** Settles once there is room for another. */
  room(): unknown;
}

const logger = new Logger("Microservice");

/** Runs a handler and its filters in a request scope of their own. Gives what to tell the caller if they fail. */
export async function invoke(
  { site, call, filterFor }: Handler,
  request: RpcRequest,
  sink: Sink,
  ...moreArgs: unknown[]
): Promise<{ error: unknown } | undefined> {
  const scope = ContextIdFactory.getByRequest(request) as RequestScope;
  const context = new CallContext(site, [request.data, request.context, ...moreArgs], request, scope);
  context.ready = () => wantsMore(sink);
  try {
    await pour(await call(context), sink);
  } catch (exception) {
    const rescue = filterFor(exception);
    if (!rescue) return { error: errorReply(exception) };
    try {
      const answer = await rescue(context, exception);
      // A filter that only logs must not turn a failure into a success, which RabbitMQ would acknowledge.
      if (answer === undefined) return { error: errorReply(exception) };
      await pour(answer, sink);
    } catch (error) {
      // A plain value from a filter is the answer that it chose; an Error may be its own bug.
      return { error: error && !(error instanceof Error) ? error : errorReply(error) };
    }
  } finally {
    await scope.dispose().catch((error) => logger.error(error));
  }
  return undefined;
}

async function pour(result: unknown, sink: Sink): Promise<void> {
  if (isObservable(result)) {
    if (sink.signal.aborted) return;
    const sending = new Observable((subscriber) => result.subscribe(subscriber)).pipe(
      takeUntil(fromEvent(sink.signal, "abort")),
      tap((value) => sink.next(value, false)),
    );
    await lastValueFrom(sending, { defaultValue: undefined });
  } else if (isAsyncIterable(result)) {
    for await (const value of result) {
      sink.next(value, false);
      if (!(await wantsMore(sink))) break;
    }
  } else sink.next(result, true);
}

async function wantsMore(sink: Sink): Promise<boolean> {
  await sink.room();
  // A generator that never waits would otherwise keep every socket, its own included, from being served.
  await new Promise(setImmediate);
  return !sink.signal.aborted;
}
