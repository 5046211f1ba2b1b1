import { ServiceUnavailableException } from "@dwex/core";
import { type Any, type ServeOptions, type SocketEvents, shareSockets } from "@dwex/core/internal";
import type { Mounting } from "./adapter.ts";

/** Adds the handlers for the sockets that `isOwn` knows, and the module's limits. */
export function serveSockets<Data>(
  { host, settings }: Mounting,
  isOwn: (data: Any) => boolean,
  own: SocketEvents<Data>,
): void {
  host.editServeOptions((options) => {
    const websocket = {
      ...shareSockets(options.websocket, isOwn, own),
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

export function refuseWhileClosing({ workload }: Mounting): void {
  if (workload.isClosing) throw new ServiceUnavailableException("The server is shutting down");
}
