export { type Client, type ClientOptions, createClient, unwrap } from "./client.ts";
export type { ClientInput, ClientResult, Sent } from "./client-types.ts";
export { type Contract, defineContract, type Endpoint } from "./contract.ts";
export type { ServerEvent } from "./events.ts";
export { ResponseError } from "./response-error.ts";
export { download, type HttpErrorBody, httpError } from "./response-schemas.ts";
