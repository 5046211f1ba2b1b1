import { statusBody } from "../exceptions/status-exceptions.ts";
import { after, type Eventual } from "../language/eventual.ts";
import type { AnyFunction } from "../language/types.ts";
import { Logger } from "../logger/logger.ts";
import { PushStream, toBytes, WatchedStream } from "./body-streams.ts";
import { JSON_TEXT, joinVary, PLAIN_TEXT } from "./header-set.ts";
import type { Incoming } from "./incoming.ts";
import { type HeaderValue, OutgoingHeaders } from "./outgoing-headers.ts";
import type { Peer } from "./peer.ts";
import type { Pending, Traffic } from "./traffic.ts";

/** A body that Bun sends best when it gets it whole, and that a wrapper around `end` could not read anyway. */
export type OpaqueBody = Blob | ReadableStream | Response;
export type Body = string | Uint8Array | OpaqueBody | null;

/** Changes the finished `Response`. `body` is what it was made from. */
export type Transform = (response: Response, body: Body) => Eventual<Response>;

/** What only responses that stream, or that somebody watches, need. */
interface Extras {
  transforms?: Transform[];
  writer?: PushStream;
  stream?: WatchedStream;
  isWatched?: boolean;
  isClosed?: boolean;
  isOver?: boolean;
}

const logger = new Logger("Response");
const ENTITY_HEADERS = [
  "content-type",
  "content-length",
  "content-encoding",
  "content-disposition",
  "content-range",
  "etag",
];

/**
 * The part of a response that Node's `ServerResponse` has. Every answer passes through `end` and `writeHead`,
 * because middleware such as `express-session` and `morgan` works by wrapping them.
 */
export class Outgoing<Request extends Incoming = Incoming> extends OutgoingHeaders implements Pending {
  statusCode = 200;
  /** Whether the status and headers are settled. */
  headersSent = false;
  /** Whether `end` has been called. */
  writableEnded = false;
  /** @internal */
  slot = 0;
  /** @internal */
  waited = 0;
  /** @internal */
  isReceiving = false;
  #body: Body = null;
  #response: Eventual<Response> | undefined;
  #deliver: ((response: Eventual<Response>) => void) | undefined;
  #extras: Extras | undefined;

  /** @internal */
  constructor(
    readonly req: Request,
    private readonly traffic: Traffic,
  ) {
    super();
  }

  /** Node's older name for `writableEnded`. */
  get finished(): boolean {
    return this.writableEnded;
  }

  get writable(): boolean {
    return !this.writableEnded && !this.destroyed;
  }

  /** Whether the response is over, or its client has gone. */
  get destroyed(): boolean {
    return this.#extras?.isClosed === true;
  }

  get writableNeedDrain(): boolean {
    return this.#extras?.writer?.isFull === true;
  }

  /** The bytes that were written and have yet to be sent. */
  get writableLength(): number {
    return this.#extras?.writer?.pending ?? 0;
  }

  get socket(): Peer {
    return this.req.socket;
  }

  /** @internal Read by `express-session`. */
  get _header(): boolean {
    return this.headersSent;
  }

  /** @internal Called by `express-session` and `compression`. */
  _implicitHeader(): void {
    this.writeHead(this.statusCode);
  }

  override getHeader(name: string): HeaderValue | undefined {
    const value = super.getHeader(name);
    if (value !== undefined || !this.writableEnded || name.toLowerCase() !== "content-length") return value;
    // Bun writes this header itself, and request loggers ask for it afterwards.
    return sizeOf(this.#body);
  }

  /** Settles the status and headers. They leave with the first `write`, or with `end`. */
  writeHead(status: number, ...rest: (string | Record<string, HeaderValue> | undefined)[]): this {
    this.statusCode = status;
    for (const headers of rest) {
      if (typeof headers === "object") for (const [name, value] of Object.entries(headers)) this.setHeader(name, value);
    }
    this.headersSent = true;
    return this;
  }

  /** Sends the headers now, and makes the body a stream. */
  flushHeaders(): void {
    this.#writer();
  }

  /** Streams a chunk. After `false`, wait for the "drain" event. */
  write(chunk: string | Uint8Array, encoding?: BufferEncoding | AnyFunction, callback?: AnyFunction): boolean {
    const hasRoom = this.#writer()?.push(toBytes(chunk, typeof encoding === "string" ? encoding : undefined));
    const done = typeof encoding === "function" ? encoding : callback;
    if (done) queueMicrotask(done);
    return hasRoom === true;
  }

  /** Ends the response. Once it has ended, or timed out, further calls do nothing. */
  end(
    chunk?: string | Uint8Array | AnyFunction,
    encoding?: BufferEncoding | AnyFunction,
    callback?: AnyFunction,
  ): this {
    if (this.writableEnded) return this;
    if (typeof chunk === "function") return this.once("finish", chunk).end();
    const done = typeof encoding === "function" ? encoding : callback;
    if (done) this.once("finish", done);
    const last = chunk && typeof encoding === "string" ? toBytes(chunk, encoding) : chunk;

    const writer = this.#extras?.writer;
    if (writer) {
      if (last) writer.push(toBytes(last));
      this.writableEnded = true;
      writer.close();
    } else {
      if (!this.headersSent) this.writeHead(this.statusCode);
      this.#commit(last ?? this.#body);
      this.writableEnded = true;
    }
    return this;
  }

  /** Cuts a response short. A client sees a broken connection, or a 500 if nothing was sent yet. */
  destroy(error?: unknown): this {
    if (error) logger.error(error);
    if (!this.#response) this.#failWith(500, "The response was destroyed");
    this.writableEnded = true;
    this.#extras?.stream?.abort();
    return this;
  }

  override on(event: string, listener: AnyFunction): this {
    super.on(event, listener);
    if (event !== "finish" && event !== "close" && event !== OVER) return this;
    const extras = this.#needExtras();
    if (extras.isWatched) return this;
    extras.isWatched = true;
    this.req.retain();
    if (this.#response && !extras.stream) setImmediate(() => this.#over(true));
    else if (this.req.aborted) setImmediate(() => this.#close());
    else this.req.received.signal.addEventListener("abort", () => this.#close());
    return this;
  }

  /** @internal Ends with a body that is not a string or bytes. */
  endWith(body: OpaqueBody): void {
    if (this.#response) {
      if (body instanceof ReadableStream) void body.cancel();
      return;
    }
    if (body instanceof Response) this.statusCode = body.status;
    this.#body = body;
    this.end();
  }

  /** @internal Later transforms run first, as the way out of middleware does. */
  transform(transform: Transform): void {
    const extras = this.#needExtras();
    extras.transforms = [transform, ...(extras.transforms ?? [])];
  }

  /** @internal Runs when the app has finished answering. Unlike "close", a client that leaves early does not hasten it. */
  afterEnd(callback: () => unknown): void {
    if (this.#extras?.isOver) setImmediate(callback);
    else this.once(OVER, callback);
  }

  /** @internal Forgets the headers of a body that an error replaces. */
  discardEntity(): void {
    if (!this.own && !this.shared) return;
    for (const name of ENTITY_HEADERS) this.forget(name);
  }

  /** @internal What to hand to Bun: the response itself if the app has already answered. */
  outcome(): Eventual<Response> {
    if (this.#response) return this.#response;
    this.traffic.watch(this);
    return new Promise((resolve) => {
      this.#deliver = resolve;
    });
  }

  /** @internal */
  keepConnection(): void {
    this.socket.setTimeout(this.traffic.settings.limits.idleTimeout);
  }

  /** @internal */
  expire(): void {
    if (this.isReceiving) this.setHeader("connection", "close").#failWith(408, "The request body arrived too slowly");
    else {
      if (!this.req.aborted) logger.error(`${this.req.method} ${this.req.receivedPath} got no answer in time`);
      this.#failWith(503, "The server took too long to answer");
    }
  }

  /** Answers past any wrapper around `end`, which may be the very thing that is stuck. */
  #failWith(status: number, message: string): void {
    this.discardEntity();
    this.share(JSON_TEXT);
    this.statusCode = status;
    this.headersSent = this.writableEnded = true;
    this.#commit(JSON.stringify(statusBody(status, message)));
  }

  #needExtras(): Extras {
    this.#extras ??= {};
    return this.#extras;
  }

  #writer(): PushStream | undefined {
    if (this.writableEnded) return undefined;
    const extras = this.#needExtras();
    if (!extras.writer) {
      if (!this.headersSent) this.writeHead(this.statusCode);
      extras.writer = new PushStream(() => this.emit("drain"));
      this.#commit(extras.writer.stream);
    }
    return extras.writer;
  }

  #commit(body: Body): void {
    this.#body = body;
    let response: Eventual<Response> = body instanceof Response ? this.#adopt(body) : this.#build(body);
    const extras = this.#extras;
    if (extras) {
      // Taken off first, so that the error answer for one that throws does not run into it again.
      for (const transform of extras.transforms?.splice(0) ?? [])
        response = after(response, (ready) => transform(ready, body));
      if (extras.isWatched && !extras.stream) setImmediate(() => this.#over(true));
    }
    this.#response = response;
    if (!this.#deliver) return;
    this.#deliver(response);
    this.#deliver = undefined;
    this.traffic.release(this);
  }

  #build(given: Exclude<Body, Response>): Response {
    const { statusCode: status, shared, own } = this;
    // Bun gives a string this type as it sends it, and is faster with no headers to look through.
    const isBare = shared === PLAIN_TEXT && !own && status === 200 && !this.#extras && this.req.server;
    if (isBare && typeof given === "string" && given !== "") return new Response(given);
    const isBodiless = status === 204 || status === 205 || status === 304;
    if (isBodiless) this.removeHeader("content-type");
    const body = given instanceof ReadableStream ? this.#watch(given, this.getHeader("content-type")) : given;
    if (isBodiless) this.#extras?.stream?.end();
    const response = new Response(isBodiless ? null : (body as string), { status, headers: this.shared?.native });
    if (this.own) this.copyOwnHeaders(response.headers);
    return response;
  }

  /** Adds this response's headers to one that a handler made, whose own win. */
  #adopt(given: Response): Response {
    const type = given.headers.get("content-type");
    // Reading `body` turns any body into a stream, so that is done only where its end matters.
    const isFollowed = (this.#extras?.isWatched || isEventStream(type)) && given.body;
    const response = isFollowed ? new Response(this.#watch(isFollowed, type), given) : given;
    const { headers } = response;
    for (const [name, value] of this.own || this.shared ? Object.entries(this.getHeaders()) : []) {
      if (name === "vary") headers.set(name, joinVary(value, headers.get(name)));
      else if (name === "set-cookie" || !headers.has(name))
        for (const each of [value].flat()) headers.append(name, String(each));
    }
    return response;
  }

  #watch(source: ReadableStream, type: unknown): ReadableStream {
    const watched: WatchedStream = new WatchedStream(source, (complete) => {
      this.traffic.forgetEvents(watched);
      if (isEventStream(type)) this.keepConnection();
      this.#over(complete);
    });
    this.#needExtras().stream = watched;
    if (isEventStream(type)) {
      this.socket.setTimeout(0);
      this.traffic.trackEvents(watched);
    }
    return watched.stream;
  }

  #over(complete: boolean): void {
    const extras = this.#needExtras();
    if (extras.isOver) return;
    extras.isOver = true;
    if (complete && !extras.isClosed) this.#announce("finish");
    this.#close();
    this.#announce(OVER);
  }

  #close(): void {
    const extras = this.#needExtras();
    if (extras.isClosed) return;
    extras.isClosed = true;
    this.#announce("close");
  }

  /** No caller is there to catch what a listener throws, and it must not end the process. */
  #announce(event: string): void {
    for (const listener of this.listeners(event)) {
      try {
        listener.call(this);
      } catch (error) {
        logger.error(error);
      }
    }
  }
}

const OVER = "dwex:over";

function isEventStream(type: unknown): boolean {
  return typeof type === "string" && type.startsWith("text/event-stream");
}

/** The length of a body that is known in full. */
export function sizeOf(body: Body): number | undefined {
  if (typeof body === "string") return Buffer.byteLength(body);
  if (body instanceof Uint8Array) return body.length;
  return body instanceof Blob ? body.size : undefined;
}
