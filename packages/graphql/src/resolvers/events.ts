import { Logger } from "@dwex/core";
import { isAsyncIterable, isObservable, type Subscribable } from "@dwex/core/internal";
import { GraphQLError } from "graphql";
import { Repeater } from "graphql-yoga";

const logger = new Logger("GraphQL");
const DONE = { done: true, value: undefined } as const;

/** The events of `source` that are `wanted`. Ending it releases the source at once, even a quiet one. */
export function follow(
  source: unknown,
  label: string,
  wanted?: (event: unknown) => unknown,
): AsyncIterableIterator<unknown> {
  if (!isObservable(source) && !isAsyncIterable(source)) {
    throw new TypeError(`${label} is a @Subscription, so it must give an async iterable or an Observable.`);
  }
  const iterator = isObservable(source) ? iterate(source) : source[Symbol.asyncIterator]();
  let isOver = false;
  let wake: ((result: typeof DONE) => void) | undefined;
  const end = (): void => {
    if (isOver) return;
    isOver = true;
    wake?.(DONE);
    Promise.try(() => iterator.return?.()).catch((error) => logger.error(error));
  };
  const pull = async (): Promise<IteratorResult<unknown>> => {
    while (!isOver) {
      const result = await iterator.next();
      if (result.done) end();
      else if (!wanted || (await wanted(result.value))) return result;
    }
    return DONE;
  };
  return {
    next: () =>
      new Promise((resolve, reject) => {
        wake = resolve;
        pull().then(resolve, (error) => {
          reject(error);
          end();
        });
      }),
    async return() {
      end();
      return DONE;
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}

/** An Observable cannot be slowed down. A Repeater holds 1,024 events for its reader, and then throws. */
function iterate(source: Subscribable<unknown>): AsyncIterator<unknown> {
  return new Repeater(async (push, stop) => {
    const next = (event: unknown): void => {
      try {
        void push(event);
      } catch {
        stop(new GraphQLError("The subscriber has fallen too far behind", { extensions: { code: "TOO_SLOW" } }));
      }
    };
    const subscription = source.subscribe({ next, error: stop, complete: () => stop() });
    await stop;
    subscription.unsubscribe();
  });
}
