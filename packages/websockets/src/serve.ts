import { BadRequestException, type DwexRequest, ServiceUnavailableException } from "@dwex/core";
import type { Any, ServeOptions } from "@dwex/core/internal";
import type { ServerWebSocket, WebSocketHandler } from "bun";
import type { Mounting } from "./adapter.ts";

type Events<Data> = Required<Pick<WebSocketHandler<Data>, "open" | "message" | "close">>;

/** Adds the handlers for the sockets that `isOwn` knows. A server has one set, so the others' are passed on. */
export function serveSockets<Data>(
  { host, settings }: Mounting,
  isOwn: (data: Any) => boolean,
  own: Events<Data>,
): void {
  host.editServeOptions((options) => {
    const other = options.websocket as WebSocketHandler<Data> | undefined;
    const ownerOf = (socket: ServerWebSocket<Data>): Partial<Events<Data>> =>
      isOwn(socket.data) ? own : (other ?? {});
    const shared: Events<Data> = {
      open: (socket) => ownerOf(socket).open?.(socket),
      message: (socket, message) => ownerOf(socket).message?.(socket, message),
      close: (socket, code, reason) => ownerOf(socket).close?.(socket, code, reason),
    };
    const websocket = {
      ...other,
      ...(other ? shared : own),
      maxPayloadLength: settings.maxPayload,
      backpressureLimit: settings.maxSendBufferSize,
      // Otherwise Bun drops messages and keeps the socket, and the client never learns what it has missed.
      closeOnBackpressureLimit: true,
      idleTimeout: Math.ceil(settings.idleTimeout / 1000),
      perMessageDeflate: settings.perMessageDeflate,
    };
    return { ...options, websocket } as ServeOptions;
  });
}

export function isUpgrade(req: DwexRequest): boolean {
  return req.method === "GET" && req.get("upgrade")?.toLowerCase() === "websocket";
}

export function refuseWhileClosing({ workload }: Mounting): void {
  if (workload.isClosing) throw new ServiceUnavailableException("The server is shutting down");
}

/** Hands the connection to Bun, with the headers that middleware and guards have set. */
export function upgrade(req: DwexRequest, data: unknown): void {
  const headers = new Headers();
  for (const [name, value] of Object.entries(req.res.getHeaders())) {
    for (const each of [value].flat()) headers.append(name, String(each));
  }
  req.retain();
  if (!req.server?.upgrade(req.received, { data, headers }))
    throw new BadRequestException("Not a valid WebSocket upgrade");
  endUpgraded(req);
}

/** Bun ignores this answer, but middleware is waiting for the request to end. */
export function endUpgraded({ res }: DwexRequest): void {
  res.statusCode = 101;
  res.end();
}
