import { once } from "node:events";
import net, { type AddressInfo, type Socket } from "node:net";
import tls from "node:tls";
import { Logger } from "@dwex/core";
import { printable, reasonOf, settlesWithin } from "@dwex/core/internal";
import { listenFailure } from "../errors.ts";
import type { TcpOptions } from "../options.ts";
import { TcpContext } from "../wire/contexts.ts";
import { FrameReader, frame } from "../wire/frames.ts";
import type { Receiver, Wire } from "../wire/link.ts";

const logger = new Logger("Microservice");

/** An Observable cannot be slowed down, so a peer that reads nothing is cut off when this much waits for it. */
const LARGEST_BACKLOG = 128 * 1024 ** 2;
const CONNECT_TIMEOUT = 10_000;
const GOODBYE_TIMEOUT = 1000;

export function tcpWire({ host = "localhost", port = 3000, tlsOptions }: TcpOptions["options"] = {}): Wire {
  return {
    name: "TCP",
    inlinesMetadata: true,

    async serve(receiver) {
      const sockets = new Set<Socket>();
      const accept = (socket: Socket): void => {
        sockets.add(socket);
        socket.once("close", () => sockets.delete(socket));
        void attend(socket, receiver);
      };
      const server = tlsOptions ? tls.createServer(tlsOptions, accept) : net.createServer(accept);
      await once(server.listen(port, host), "listening").catch((cause) => {
        throw listenFailure(`${host}:${port}`, cause);
      });
      server.on("error", (error) => logger.error(error));
      return {
        driver: server,
        address: { host, port: (server.address() as AddressInfo).port },
        stop: async () => server.close(),
        close() {
          if (server.listening) server.close();
          return Promise.all([...sockets].map(hangUp));
        },
      };
    },

    async connect(caller, onLost) {
      const socket = tlsOptions ? tls.connect({ host, port, ...tlsOptions }) : net.connect({ host, port });
      socket.on("error", onLost).once("close", () => onLost());
      if (!(await settlesWithin(CONNECT_TIMEOUT, once(socket, tlsOptions ? "secureConnect" : "connect")))) {
        socket.destroy();
        throw new Error(`${host}:${port} did not accept a connection within ${CONNECT_TIMEOUT} ms`);
      }
      const reader = new FrameReader(caller.limits.maxMessageSize);
      socket.setNoDelay(true).setKeepAlive(true, 30_000);
      socket.on("data", (chunk: Buffer) => {
        try {
          for (const body of reader.read(chunk)) caller.onReply(body);
        } catch (error) {
          socket.destroy(error as Error);
        }
      });
      return { driver: socket, publish: ({ body }) => write(socket, body), close: () => hangUp(socket) };
    },
  };
}

/** Reads one client's messages, no faster than the service takes them. */
async function attend(socket: Socket, receiver: Receiver): Promise<void> {
  const { maxMessageSize, incompleteMessageTimeout } = receiver.limits;
  const reader = new FrameReader(maxMessageSize);
  const gone = new AbortController();
  const peer = socket.remoteAddress;
  let deadline: Timer | undefined;
  const giveUp = (): unknown =>
    socket.destroy(new Error(`A message was still incomplete after ${incompleteMessageTimeout} ms`));
  socket.setNoDelay(true).setKeepAlive(true, 30_000);
  // The loop below reports errors. This keeps one that comes after it from being uncaught.
  socket.on("error", () => undefined).once("close", () => gone.abort());
  try {
    for await (const chunk of socket) {
      for (const body of reader.read(chunk)) {
        clearTimeout(deadline);
        deadline = undefined;
        while (receiver.busy()) await receiver.busy();
        void receiver.receive({
          body,
          gone: gone.signal,
          context: (pattern, metadata) => new TcpContext([{ socket }, pattern, metadata]),
          reply: (reply) => write(socket, reply),
        });
      }
      if (reader.isMidMessage && incompleteMessageTimeout) deadline ??= setTimeout(giveUp, incompleteMessageTimeout);
    }
  } catch (error) {
    const hasLeft = /^(ECONNRESET|EPIPE|ERR_STREAM_PREMATURE_CLOSE)$/.test((error as { code: string }).code);
    if (!hasLeft) logger.warn(`Closed the connection from ${peer}: ${printable(reasonOf(error))}`);
  } finally {
    clearTimeout(deadline);
  }
}

function write(socket: Socket, body: string): Promise<void> {
  if (socket.writableLength > LARGEST_BACKLOG) socket.destroy(new Error("The peer does not read what it is sent"));
  return new Promise((resolve, reject) => socket.write(frame(body), (error) => (error ? reject(error) : resolve())));
}

async function hangUp(socket: Socket): Promise<void> {
  if (socket.destroyed) return;
  await settlesWithin(GOODBYE_TIMEOUT, new Promise((resolve) => socket.end().once("close", resolve)));
  socket.destroy();
}
