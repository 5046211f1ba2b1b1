import type { StandardSchemaV1 } from "@standard-schema/spec";

/** One method on one path, with the schemas of what goes in and what comes out. */
export interface Endpoint {
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** Such as "/cats/:id" or "/files/*path", without the app's global prefix or version. */
  readonly path: `/${string}`;
  /** Where absent, each parameter of the path is a string. */
  readonly params?: StandardSchemaV1;
  readonly query?: StandardSchemaV1;
  /** By lower-case name. */
  readonly headers?: StandardSchemaV1;
  readonly body?: StandardSchemaV1;
  /** How the body is sent: JSON by default, and a multipart form for one that holds files. */
  readonly contentType?: "application/json" | "multipart/form-data";
  /** A schema for each status, or `null` for no body. The lowest 2xx is that of a plain result. */
  readonly responses?: { readonly [status: number]: StandardSchemaV1 | null };
  /** Makes the 200 answer a stream of server-sent events, each with data of this schema. */
  readonly events?: StandardSchemaV1;
  /** For the OpenAPI document, as are `description`, `tags`, `operationId` and `deprecated`. */
  readonly summary?: string;
  readonly description?: string;
  readonly tags?: readonly string[];
  readonly operationId?: string;
  readonly deprecated?: boolean;
}

/** Endpoints by name, in groups to any depth. */
export interface Contract {
  readonly [name: string]: Endpoint | Contract;
}

/** Gives back its argument, with the literal types that the client and the server need. */
export function defineContract<const C extends Contract>(contract: C): C {
  return contract;
}

export function isEndpoint(entry: Endpoint | Contract): entry is Endpoint {
  return typeof entry.path === "string";
}

export type InputOf<Schema> = Schema extends StandardSchemaV1 ? StandardSchemaV1.InferInput<Schema> : undefined;
export type OutputOf<Schema> = Schema extends StandardSchemaV1 ? StandardSchemaV1.InferOutput<Schema> : undefined;
export type Flat<T> = { [Key in keyof T]: T[Key] } & {};

/** A status that came from a spread, or was written in quotes, is a string key, and must be a number. */
export type ResponsesOf<E> = E extends { responses: infer Given }
  ? { [Key in keyof Given as Key extends `${infer Status extends number}` ? Status : Key]: Given[Key] }
  : Record<never, never>;
export type IsSuccess<Status> = `${Status & number}` extends `2${string}` ? true : false;

type Delimiter = "/" | "." | "-" | ":" | "," | ";" | "@" | "~" | "+" | "=";
type LeadingName<Text, Name extends string = ""> = Text extends `${infer Next}${infer Rest}`
  ? Next extends Delimiter
    ? Name
    : LeadingName<Rest, `${Name}${Next}`>
  : Name;
type NamesAfter<Sign extends string, Path> = Path extends `${infer Before}${Sign}${infer Rest}`
  ? (Before extends `${string}\\` ? never : LeadingName<Rest>) | NamesAfter<Sign, Rest>
  : never;

/** The parameters that a path names. A wildcard is a list of segments. */
export type PathParams<Path, Value> = Flat<
  Record<NamesAfter<":", Path>, Value> & Record<NamesAfter<"*", Path>, Value[]>
>;
