import type { DwexRequest } from "@dwex/core";
import { type Any, endUpgraded, isObject, isUpgrade, readBytes } from "@dwex/core/internal";
import type { WebSocketData } from "@socket.io/bun-engine";
import type { Server, ServerOptions, Socket } from "socket.io";
import { Adapter, type Mounting } from "../adapter.ts";
import { Conversation, type Venue } from "../conversation.ts";
import type { Endpoint } from "../endpoint.ts";
import { describe } from "../exceptions.ts";
import { checkOrigin } from "../origin.ts";
import { refuseWhileClosing, serveSockets } from "../serve.ts";
import { loadPeers, type Peers } from "./peers.ts";
import { storeAdapter } from "./store-adapter.ts";

/** Those of Socket.IO's own options that its Bun engine leaves room for. */
export type IoAdapterOptions = Partial<
  Pick<ServerOptions, "pingInterval" | "pingTimeout" | "upgradeTimeout" | "connectTimeout" | "parser" | "adapter">
>;

/** Serves the gateways to Socket.IO clients. Their sockets and server are then Socket.IO's own. */
export class IoAdapter extends Adapter {
  /** @internal */
  readonly defaultPath = "/socket.io";
  /** @internal */
  readonly hasNamespaces = true;

  constructor(private readonly options: IoAdapterOptions = {}) {
    super();
  }

  /** @internal */
  async mount(mounting: Mounting): Promise<() => unknown> {
    const peers = await loadPeers();
    serveSockets<WebSocketData>(mounting, (data) => data?.transport?.name === "websocket", {
      open: (raw) => raw.data.transport.onOpen(raw),
      message: (raw, message) => raw.data.transport.onMessage(message),
      close: (raw, code, reason) => raw.data.transport.onCloseEvent(code, reason),
    });
    const servers: Server[] = [];
    for (const [path, endpoints] of Map.groupBy(mounting.endpoints, ({ path }) => path)) {
      servers.push(await serve(peers, path, endpoints, mounting, this.options));
    }
    return () => Promise.all(servers.map((server) => server.close()));
  }
}

/** The request that opened each of the engine's connections. */
const handshakes = new WeakMap<object, DwexRequest>();

async function serve(
  peers: Peers,
  path: string,
  endpoints: Endpoint[],
  mounting: Mounting,
  options: IoAdapterOptions,
): Promise<Server> {
  const { host, settings, coordinator } = mounting;
  const shared = coordinator && !options.adapter ? storeAdapter(peers, coordinator, path) : undefined;
  const io = new peers.io.Server({ ...options, ...(shared && { adapter: shared.type }), serveClient: false });
  const engine = new peers.engine.Server({ ...options, path, maxHttpBufferSize: settings.maxPayload });
  engine.on("connection", (connection, raw) => {
    handshakes.set(connection, handshakes.get(raw) as DwexRequest);
    limitBacklog(connection, settings.maxSendBufferSize);
  });
  io.bind(engine);

  host.addRoute({
    method: "ALL",
    path,
    label: endpoints.map(({ label }) => label).join(", "),
    async handle(req) {
      // Each namespace checks for itself too, when the client asks for it.
      checkOrigin(req, (origin) => endpoints.some(({ allowsOrigin }) => allowsOrigin(origin)));
      if (allowPolling(req)) return;
      if (!req.query.sid) refuseWhileClosing(mounting);
      req.retain();
      const raw = req.method === "POST" ? await bounded(req, settings.maxPayload) : req.received;
      handshakes.set(raw, req);
      const response = await engine.handleRequest(raw, req.server as Any);
      if (!isUpgrade(req) || !response.ok) return response;
      endUpgraded(req);
    },
  });
  // Socket.IO always has the main namespace, and without a gateway it would have no guards.
  if (!endpoints.some(({ namespace }) => namespace === "/")) io.use((_, next) => next(new Error("Invalid namespace")));
  for (const endpoint of endpoints) {
    attend(io, endpoint, mounting);
    await shared?.ready();
    await endpoint.open(endpoint.namespace === "/" ? io : io.of(endpoint.namespace));
  }
  return io;
}

function attend(io: Server, endpoint: Endpoint, { workload, settings }: Mounting): void {
  const venue: Venue<Socket> = {
    endpoint,
    workload,
    maxConcurrentMessages: settings.maxConcurrentMessages,
    reply(socket, result, acknowledge) {
      if (isObject(result) && typeof result.event === "string") socket.emit(result.event, result.data);
      else acknowledge?.(result);
    },
    isBehind: ({ conn }: Any) => conn.writeBuffer.length > 0 || conn.transport.socket?.getBufferedAmount() > 0,
    expel: (socket) => socket.disconnect(),
  };
  const requestOf = (socket: Socket): DwexRequest => handshakes.get(socket.conn) as DwexRequest;
  const namespace = io.of(endpoint.namespace);
  namespace.use((socket, next) => {
    endpoint.admit(socket, requestOf(socket)).then(
      () => next(),
      (error) => {
        const data: Any = describe(error);
        next(Object.assign(new Error(data.message), { data }));
      },
    );
  });
  namespace.on("connection", (socket) => {
    const conversation = new Conversation(venue, socket, requestOf(socket));
    // After the socket's own middleware, which `onAny` would come before.
    for (const event of endpoint.handlers.keys()) {
      socket.on(event, (...args) => {
        const acknowledge = typeof args.at(-1) === "function" ? args.pop() : undefined;
        conversation.receive(event, args.length > 1 ? args : args[0], acknowledge);
      });
    }
    socket.on("disconnect", (reason) => conversation.end(reason.includes("server")));
    conversation.begin();
  });
}

/** Long polling is plain HTTP, so an origin that has been allowed needs CORS too. Says whether that was the answer. */
function allowPolling(req: DwexRequest): boolean {
  const { res } = req;
  const origin = req.get("origin");
  res.vary("Origin");
  if (origin) res.set({ "access-control-allow-origin": origin, "access-control-allow-credentials": "true" });
  if (req.method !== "OPTIONS") return false;
  res
    .set("access-control-allow-headers", req.get("access-control-request-headers") ?? "")
    .status(204)
    .end();
  return true;
}

/** The engine reads a whole body before it looks at its size. */
async function bounded(req: DwexRequest, limit: number): Promise<Request> {
  return new Request(req.received.url, { method: "POST", body: Buffer.from(await readBytes(req, limit)) });
}

/** The engine queues without a bound for a client that has stopped polling. */
function limitBacklog(connection: Any, limit: number): void {
  let size = 0;
  connection.on("flush", () => {
    size = 0;
  });
  connection.on("packetCreate", ({ data }: { data?: string | Buffer }) => {
    if (size > limit) connection.onClose("transport error");
    size += data?.length ?? 0;
  });
}
