import { type PipedParameter, parameterFrom } from "./parameter.ts";

/** The parsed body, or one property of it. */
export const Body: PipedParameter = parameterFrom("body");
/** The query, or one key of it. A repeated key gives an array. */
export const Query: PipedParameter = parameterFrom("query");
/** The decoded path parameters, or one of them. A wildcard gives an array of segments. */
export const Param: PipedParameter = parameterFrom("param");
/** The request headers by lower-case name, or one header by any spelling. */
export const Headers: PipedParameter = parameterFrom("headers");
/** The cookies, or one of them. */
export const Cookies: PipedParameter = parameterFrom("cookies");
/** The cookies whose signature holds, or one of them. */
export const SignedCookies: PipedParameter = parameterFrom("signedCookies");
/** The body's bytes, as a `Buffer`. */
export const RawBody: PipedParameter = parameterFrom("rawBody");
/** The file that `FileInterceptor` received. */
export const UploadedFile: PipedParameter = parameterFrom("file");
/** The files that `FilesInterceptor` or one of its kin received. */
export const UploadedFiles: PipedParameter = parameterFrom("files");
/** The parameters of the controller's `host` pattern, or one of them. */
export const HostParam: (property?: string) => ParameterDecorator = parameterFrom("hostParam");
/** The host name that the client asked for, without its port. */
export const Host: () => ParameterDecorator = parameterFrom("host");
/** The client's address. */
export const Ip: () => ParameterDecorator = parameterFrom("ip");
/** `req.session`, as session middleware set it. */
export const Session: () => ParameterDecorator = parameterFrom("session");
/** The request. */
export const Req: () => ParameterDecorator = parameterFrom("request");
/** A function that hands the request to the next route that matches. */
export const Next: () => ParameterDecorator = parameterFrom("next");
/** An `AbortSignal` that fires when an event stream ends, for whatever reason. */
export const SseSignal: () => ParameterDecorator = parameterFrom("sseSignal");

/** The response. The handler then answers through it or returns a value; with `passthrough`, Dwex always answers. */
export function Res(options?: { passthrough?: boolean }): ParameterDecorator {
  return parameterFrom(options?.passthrough ? "passthrough" : "response")();
}
