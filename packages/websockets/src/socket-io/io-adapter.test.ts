import { describe, expect, test } from "bun:test";
import { UnauthorizedException, UseGuards } from "@dwex/core";
import { StoreModule } from "@dwex/store";
import { io } from "socket.io-client";
import * as v from "valibot";
import { failureOf, restoreLogger, startApp } from "../../../../test/scaling/app.ts";
import { prefixes } from "../../../../test/scaling/prefix.ts";
import { serviceUrl } from "../../../../test/support/services.ts";
import { until } from "../../../../test/support/until.ts";
import { Chat } from "../../test/chat.ts";
import { Ack, MessageBody, SubscribeMessage, WebSocketGateway, WebSocketModule, WsException } from "../index.ts";
import { IoAdapter } from "./index.ts";

restoreLogger();
const redisUrl = await serviceUrl("redis");
const prefix = prefixes(redisUrl);

const signIn = {
  canActivate(context) {
    if (context.switchToWs().getClient().handshake.auth.token !== "secret") throw new UnauthorizedException();
    context.getRequest().user = context.getRequest().query.name;
    return true;
  },
};

@WebSocketGateway({ namespace: "admin", cors: { origin: "https://admin.example" } })
@UseGuards(signIn)
class Admin {
  @SubscribeMessage("me") me(client) {
    return client.handshake.query.name;
  }

  @SubscribeMessage("count") count(@MessageBody({ schema: v.number() }) count, @Ack() acknowledge) {
    acknowledge(count + 1, "more");
    return "unsent";
  }
}

const open = ({ imports = [], providers = [Chat, Admin], ...options } = {}) =>
  startApp({ imports: [...imports, WebSocketModule.forRoot({ adapter: new IoAdapter(), ...options })], providers });

async function connect(url, options = {}) {
  const socket = io(url, { forceNew: true, reconnection: false, ...options });
  const heard = [];
  socket.onAny((event, data) => event !== "id" && heard.push([event, data]));
  await new Promise((resolve, reject) =>
    socket.on("connect", resolve).on("connect_error", (error) => socket.close() && reject(error)),
  );
  const next = async () => (await until(() => heard.length > 0)) && heard.shift();
  return Object.assign(socket, { next, [Symbol.dispose]: () => socket.close() });
}

describe.each([["websocket"], ["polling"], ["polling", "websocket"]].map((each) => [each]))("over %j", (transports) => {
  test("the same gateway serves Socket.IO clients: events, acknowledgements, rooms and hooks", async () => {
    await using app = await open();
    using ada = await connect(app.url, { transports });
    using bob = await connect(app.url, { transports });
    await until(() => [ada, bob].every((socket) => socket.io.engine.transport.name === transports.at(-1)));
    expect(await ada.emitWithAck("name", "ada")).toEqual({ name: "ada" });
    bob.emit("join", "room");
    expect(await bob.next()).toEqual(["joined", "room"]);
    ada.emit("say", { room: "room", text: "hi" });
    expect(await bob.next()).toEqual(["said", "hi"]);
    ada.close();
    expect(await bob.next()).toEqual(["left", "ada"]);
  });

  test("a namespace's guards decide the connection, and its schemas the messages", async () => {
    await using app = await open();
    expect((await failureOf(connect(`${app.url}/admin`, { transports }))).data.statusCode).toBe(401);
    using admin = await connect(`${app.url}/admin`, { transports, auth: { token: "secret" }, query: { name: "ada" } });
    expect(await admin.emitWithAck("me")).toBe("ada");
    expect(await new Promise((resolve) => admin.emit("count", 1, (...results) => resolve(results)))).toEqual([
      2,
      "more",
    ]);
    admin.emit("count", "one");
    expect(await admin.next()).toMatchObject(["exception", { statusCode: 400 }]);
  });

  test("a message past maxPayload, and the shutdown, each disconnect the client", async () => {
    const app = await open({ maxPayload: "1kb" });
    using greedy = await connect(app.url, { transports });
    using other = await connect(app.url, { transports });
    greedy.emit("name", "x".repeat(5000));
    await until(() => greedy.disconnected);
    await app.close();
    await until(() => other.disconnected);
    expect(app.get(Chat).log.filter((entry) => entry === "disconnect")).toHaveLength(2);
  });
});

test("an origin gets only the namespaces that name it, with CORS for polling", async () => {
  await using app = await open();
  const handshake = (origin) => fetch(`${app.url}/socket.io/?EIO=4&transport=polling`, { headers: { origin } });
  expect((await handshake("https://other.example")).status).toBe(403);
  expect((await handshake("https://admin.example")).headers.get("access-control-allow-origin")).toBe(
    "https://admin.example",
  );
  const options = {
    transports: ["websocket"],
    extraHeaders: { origin: "https://admin.example" },
    auth: { token: "secret" },
  };
  using _admin = await connect(`${app.url}/admin`, options);
  expect((await failureOf(connect(app.url, options))).message).toBe("Origin not allowed");
});

test("the main namespace is closed where no gateway has it", async () => {
  await using app = await open({ providers: [Admin] });
  expect((await failureOf(connect(app.url))).message).toBe("Invalid namespace");
});

test("a client that has stopped polling is cut off once its backlog passes the limit", async () => {
  await using app = await open({ maxSendBufferSize: "10kb" });
  const polling = `${app.url}/socket.io/?EIO=4&transport=polling`;
  const { sid } = JSON.parse((await (await fetch(polling)).text()).slice(1));
  await fetch(`${polling}&sid=${sid}`, { method: "POST", body: "40" });
  const { server, log } = app.get(Chat);
  await until(() => log.includes("connect"));
  for (let count = 0; count < 20; count++) server.emit("bulk", "x".repeat(1000));
  expect(await until(() => log.includes("disconnect"))).toBe(true);
});

test.skipIf(!redisUrl)(
  "broadcasts, bytes included, and fetchSockets reach other instances through the store",
  async () => {
    const imports = [StoreModule.forRoot({ url: redisUrl, prefix: prefix() })];
    await using one = await open({ imports });
    await using two = await open({ imports });
    using client = await connect(two.url, { transports: ["websocket"] });
    client.emit("join", "room");
    await client.next();
    const { server } = one.get(Chat);
    server.to("elsewhere").emit("lost");
    server.to("room").emit("file", { bytes: Buffer.from("abc") });
    const [event, { bytes }] = await client.next();
    expect([event, Buffer.from(bytes).toString()]).toEqual(["file", "abc"]);
    expect((await server.in("room").fetchSockets()).map(({ id }) => id)).toEqual([client.id]);
  },
);

for (const [where, imports] of [
  ["alone", () => []],
  ["on Redis", () => [StoreModule.forRoot({ url: redisUrl, prefix: prefix() })]],
]) {
  test.skipIf(where !== "alone" && !redisUrl)(
    `${where}, what JSON cannot carry is answered as an internal error`,
    async () => {
      @WebSocketGateway()
      @UseGuards({
        canActivate: (context) =>
          !context.getRequest().query.refuse || Promise.reject(new UnauthorizedException({ id: 1n })),
      })
      class Odd {
        @SubscribeMessage("give") give() {
          return { event: "given", data: 1n };
        }
        @SubscribeMessage("throw") fail() {
          throw new WsException({ id: 1n });
        }
        @SubscribeMessage("broadcast") broadcast(client) {
          client.nsp.emit("news", 1n);
        }
      }
      await using app = await open({ imports: imports(), providers: [Odd] });
      using client = await connect(app.url);
      for (const pattern of ["give", "throw", "broadcast"]) {
        client.emit(pattern);
        expect(await client.next()).toMatchObject([
          "exception",
          { message: "Internal server error", cause: { pattern } },
        ]);
      }
      expect((await failureOf(connect(app.url, { query: { refuse: 1 } }))).message).toBe("Internal server error");
    },
  );
}
