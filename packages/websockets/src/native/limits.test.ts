import { expect, test } from "bun:test";
import { failureOf, logged, restoreLogger, startApp } from "../../../../test/scaling/app.ts";
import { connect } from "../../../../test/scaling/socket.ts";
import { seeded } from "../../../../test/support/random.ts";
import { until } from "../../../../test/support/until.ts";
import { MessageBody, SubscribeMessage, WebSocketGateway, WebSocketModule, WebSocketServer } from "../index.ts";

restoreLogger();

@WebSocketGateway()
class Echo {
  @WebSocketServer() server;
  gate = Promise.withResolvers();

  @SubscribeMessage("echo") echo(@MessageBody() data) {
    return { event: "echo", data };
  }

  @SubscribeMessage("wait") wait() {
    return this.gate.promise;
  }

  @SubscribeMessage("download") async *download() {
    for (let part = 0; part < 200; part++) yield { part, text: "x".repeat(100_000) };
  }
}

const open = (options = {}, appOptions = {}) =>
  startApp({ imports: [WebSocketModule.forRoot(options)], providers: [Echo] }, appOptions);

test("whatever a client sends gets one answer, and the socket stays open", async () => {
  await using app = await open();
  using client = await connect(app.url);
  const { pick, some } = seeded(13);
  const pieces = [
    "{",
    "}",
    "[",
    '"event"',
    '"data"',
    ":",
    ",",
    '"echo"',
    '"constructor"',
    "null",
    "1",
    "\0",
    '{"event":"echo"}',
    '{"event":"__proto__"}',
  ];
  for (let round = 0; round < 500; round++) {
    const text = some(6, () => pick(pieces)).join("");
    client.raw.send(pick([text, Buffer.from(text), Buffer.from([0xc3, 0x28])]));
  }
  await until(() => client.heard.length === 500);
  expect([new Set(client.heard.map(({ event }) => event)), logged]).toEqual([new Set(["exception", "echo"]), []]);
});

test("a bad message is told what is wrong with it", async () => {
  await using app = await open();
  using client = await connect(app.url);
  for (const [message, reason] of [
    ["hello", "The message is not valid JSON"],
    ["[]", '"event"'],
    ['{"event":"nope"}', "Unknown event"],
    ["[".repeat(300), "nested more than 256"],
    [Buffer.from([0xc3, 0x28]), "not valid UTF-8"],
  ]) {
    client.raw.send(message);
    expect((await client.next()).data.message).toContain(reason);
  }
});

test("bytes, a byte-order mark and UTF-16 are read, and __proto__ is dropped", async () => {
  await using app = await open();
  using client = await connect(app.url);
  const text = '\ufeff{"event":"echo","data":{"a":"é","__proto__":{"admin":true}}}\r\n';
  for (const message of [text, Buffer.from(text), Buffer.from(text, "utf16le")]) {
    client.raw.send(message);
    expect(Object.entries((await client.next()).data)).toEqual([["a", "é"]]);
  }
});

test("messageParser reads another format", async () => {
  await using app = await open({
    messageParser: (message) => ({ event: JSON.parse(message)[0], data: JSON.parse(message)[1] }),
    perMessageDeflate: true,
  });
  using client = await connect(app.url);
  client.raw.send('["echo", 5]');
  expect(await client.next()).toEqual({ event: "echo", data: 5 });
});

test("a message past maxPayload closes the socket with 1009", async () => {
  await using app = await open({ maxPayload: "1kb" });
  using client = await connect(app.url);
  expect((await client.ask("echo", "x".repeat(900))).event).toBe("echo");
  client.emit("echo", "x".repeat(1100));
  expect(await client.closed).toBe(1009);
});

test("messages past maxConcurrentMessages are refused until the others finish", async () => {
  await using app = await open({ maxConcurrentMessages: 2 });
  using client = await connect(app.url);
  for (const _ of [1, 2]) client.emit("wait");
  expect((await client.ask("wait")).data.message).toBe("Too many messages are in progress");
  app.get(Echo).gate.resolve("done");
  expect([await client.next(), await client.next(), (await client.ask("echo")).event]).toEqual([
    "done",
    "done",
    "echo",
  ]);
});

test("a client that stops reading is cut off, and the others get every message", async () => {
  await using app = await open({ maxSendBufferSize: "256kb" });
  using slow = await connect(app.url);
  using quick = await connect(app.url);
  const { server } = app.get(Echo);
  slow.raw.pause();
  for (let count = 0; server.clients.size === 2 && count < 1000; count++) {
    server.emit("bulk", "x".repeat(100_000));
    expect((await quick.next()).event).toBe("bulk");
  }
  expect([server.clients.size, (await quick.ask("echo")).event]).toEqual([1, "echo"]);
});

test("a generator waits for a slow reader, which so loses nothing", async () => {
  await using app = await open({ maxSendBufferSize: "256kb" });
  using client = await connect(app.url);
  client.emit("download");
  client.raw.pause();
  await until(() => [...app.get(Echo).server.clients][0].raw.getBufferedAmount() > 0);
  client.raw.resume();
  await until(() => client.heard.length === 200);
  expect(client.heard.at(-1).part).toBe(199);
});

test("a handler that never ends holds the shutdown no longer than shutdownTimeout", async () => {
  const app = await open({}, { limits: { shutdownTimeout: 100 } });
  using client = await connect(app.url);
  client.emit("wait");
  await client.ask("echo");
  await app.close();
  expect([await client.closed, logged.join()]).toEqual([1001, expect.stringContaining("still running")]);
});

test("a limit that Bun could not keep stops the start", async () => {
  for (const options of [{ maxPayload: "lots" }, { maxSendBufferSize: 0 }, { idleTimeout: 1e6 }]) {
    expect((await failureOf(open(options))).code).toBe("DWEX_INVALID_OPTION");
  }
});
