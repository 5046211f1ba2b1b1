import { missingPeer } from "@dwex/core/internal";

export interface Peers {
  readonly io: typeof import("socket.io");
  readonly engine: typeof import("@socket.io/bun-engine");
  readonly adapter: typeof import("socket.io-adapter");
}

export async function loadPeers(): Promise<Peers> {
  try {
    return {
      io: await import("socket.io"),
      engine: await import("@socket.io/bun-engine"),
      adapter: await import("socket.io-adapter"),
    };
  } catch (cause) {
    throw missingPeer("socket.io socket.io-adapter @socket.io/bun-engine", "IoAdapter", cause);
  }
}
