import { WsException } from "../exceptions.ts";
import type { Audience, Member, Rooms } from "./rooms.ts";

/** Some of a gateway's clients, on every instance. A client's id can stand for a room. */
export class Broadcast {
  readonly #rooms: Rooms<Member>;
  readonly #audience: Audience;

  /** @internal */
  constructor(rooms: Rooms<Member>, audience: Audience) {
    this.#rooms = rooms;
    this.#audience = audience;
  }

  /** Those in a room, or in any of several. An empty list is nobody. */
  to(room: string | readonly string[]): Broadcast {
    const { rooms = [], except } = this.#audience;
    return new Broadcast(this.#rooms, { rooms: [...rooms, ...roomNames(room)], except });
  }

  /** Leaves out those in a room, or in any of several. */
  except(room: string | readonly string[]): Broadcast {
    const { rooms, except } = this.#audience;
    return new Broadcast(this.#rooms, { rooms, except: [...except, ...roomNames(room)] });
  }

  /** Sends `{ event, data }` to each of them, once. */
  emit(event: string, data?: unknown): void {
    this.#rooms.broadcast(this.#audience, JSON.stringify({ event, data }));
  }

  /** Closes their sockets, as when a user signs out. */
  disconnectSockets(): void {
    this.#rooms.broadcast(this.#audience, undefined);
  }
}

const LONGEST_NAME = 512;

/** Names often come straight from a message, where they can be anything. */
export function roomNames(given: string | readonly string[]): readonly string[] {
  const names = Array.isArray(given) ? given : [given];
  if (names.every((name) => typeof name === "string" && name.length <= LONGEST_NAME)) return names;
  throw new WsException(`A room's name must be text of at most ${LONGEST_NAME} characters`);
}
