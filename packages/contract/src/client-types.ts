import type { Endpoint, Flat, InputOf, IsSuccess, OutputOf, PathParams, ResponsesOf } from "./contract.ts";
import type { ServerEvent } from "./events.ts";

/** What a value is once it has been through JSON: a `Date`, for one, is a string. */
export type Sent<T> = unknown extends T
  ? T
  : T extends string | number | boolean | null | undefined | Blob
    ? T
    : T extends { toJSON(): infer Json }
      ? Json
      : { [Key in keyof T]: Sent<T[Key]> };

type Nothing = Record<never, never>;

/** A part may be left out when nothing in it is required. */
type Part<Name extends string, Value> = Nothing extends Value ? { [_ in Name]?: Value } : { [_ in Name]: Value };

type Params<E extends Endpoint> = E extends { params: infer Schema }
  ? { params: InputOf<Schema> }
  : E["path"] extends `${string}${":" | "*"}${string}`
    ? Part<"params", PathParams<E["path"], string | number>>
    : Nothing;

type Body<E> = E extends { body: infer Schema }
  ? undefined extends InputOf<Schema>
    ? { body?: InputOf<Schema> }
    : { body: InputOf<Schema> }
  : Nothing;

type HeaderPart<E> = E extends { headers: infer Schema }
  ? Part<"headers", InputOf<Schema> & Record<string, unknown>>
  : { headers?: Record<string, string | undefined> };

/** The argument of one call of the client. */
export type ClientInput<E extends Endpoint> = Flat<
  Params<E> &
    (E extends { query: infer Schema } ? Part<"query", InputOf<Schema>> : Nothing) &
    HeaderPart<E> &
    Body<E> & { signal?: AbortSignal | undefined }
>;

interface Answer<Status, Value> {
  ok: IsSuccess<Status>;
  status: Status;
  body: Value;
  headers: Headers;
}

/** One member for each status that the endpoint declares. Narrow it by `ok` or by `status`. */
export type ClientResult<E extends Endpoint> =
  | { [Status in keyof ResponsesOf<E>]: Answer<Status, Sent<OutputOf<ResponsesOf<E>[Status]>>> }[keyof ResponsesOf<E>]
  | (E extends { events: infer Schema } ? Answer<200, AsyncIterable<ServerEvent<Sent<OutputOf<Schema>>>>> : never);

export type Call<E extends Endpoint> = (
  ...input: Nothing extends ClientInput<E> ? [input?: ClientInput<E>] : [input: ClientInput<E>]
) => Promise<ClientResult<E>>;
