import { Broadcast } from "./broadcast.ts";
import type { Rooms } from "./rooms.ts";
import type { WsSocket } from "./ws-socket.ts";

/** All of a gateway's clients: what `@WebSocketServer` injects. */
export class WsServer extends Broadcast {
  /** Those that are connected to this instance. */
  readonly clients: ReadonlySet<WsSocket>;

  /** @internal */
  constructor(rooms: Rooms<WsSocket>) {
    super(rooms, { except: [] });
    this.clients = rooms.clients;
  }
}
