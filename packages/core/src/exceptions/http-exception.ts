import type { Any } from "../language/types.ts";

/** Details of an `HttpException` beyond its body. */
export interface HttpExceptionOptions {
  /** The error behind this one. It is never sent to the client. */
  cause?: unknown;
  /** Replaces the reason phrase in the body's `error`. */
  description?: string;
  /** A code for programs, sent as the body's `errorCode`. */
  errorCode?: string;
}

/** Throw it, or a subclass, to answer with a status and a JSON body. */
export class HttpException extends Error {
  readonly errorCode: string | undefined;
  private readonly response: string | object;
  private readonly status: number;

  constructor(response: string | Record<string, Any>, status: number, options?: HttpExceptionOptions) {
    // Walking the stack is most of what an exception costs. A 4xx is an answer and not a fault, so it keeps only its top.
    const { stackTraceLimit } = Error;
    if (status < 500) Error.stackTraceLimit = Math.min(stackTraceLimit, 2);
    super(messageOf(response, new.target.name));
    Error.stackTraceLimit = stackTraceLimit;
    this.name = new.target.name;
    this.response = response;
    this.status = status;
    this.errorCode = options?.errorCode;
    if (options?.cause !== undefined) this.cause = options.cause;
  }

  /** The body, or the message that goes into one. */
  getResponse(): string | object {
    return this.response;
  }

  /** The HTTP status code. */
  getStatus(): number {
    return this.status;
  }
}

function messageOf(response: string | Record<string, unknown> | undefined, className: string): string {
  if (typeof response === "string") return response;
  return typeof response?.message === "string" ? response.message : className.replace(/(?<=[a-z])(?=[A-Z])/g, " ");
}
