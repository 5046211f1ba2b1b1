import { expect, test } from "bun:test";
import { StoreModule } from "@dwex/store";
import { restoreLogger, startApp } from "../../../../test/scaling/app.ts";
import { prefixes } from "../../../../test/scaling/prefix.ts";
import { connect } from "../../../../test/scaling/socket.ts";
import { seeded } from "../../../../test/support/random.ts";
import { serviceUrl } from "../../../../test/support/services.ts";
import { until } from "../../../../test/support/until.ts";
import { Chat } from "../../test/chat.ts";
import { WebSocketGateway } from "../index.ts";

restoreLogger();
const url = await serviceUrl("redis");
const prefix = prefixes(url);

async function enter(app, path = "") {
  const client = await connect(app.url + path);
  return Object.assign(client, { id: (await client.next()).data });
}

/** Checks random broadcasts, to clients spread over the apps, against sets. */
async function checkBroadcasts(apps) {
  const { pick, some } = seeded(5);
  const names = ["a", "b", "a/b", "#", "", "\ud800", "\ud801"];
  const clients = [];
  for (let index = 0; index < 8; index++) {
    const client = await enter(apps[index % apps.length]);
    const rooms = some(3, () => pick(names));
    await client.ask("join", rooms);
    clients.push(Object.assign(client, { rooms: [client.id, ...rooms], expected: [] }));
  }
  const { server } = apps[0].get(Chat);
  const targets = () => some(2, () => pick([pick(names), pick(names), pick(clients).id]));
  for (let round = 0; round < 400; round++) {
    const [to, except] = [pick([undefined, targets(), targets()]), pick([[], targets()])];
    (to ? server.to(to) : server).except(except).emit("round", round);
    const isIn = (client, rooms) => rooms.some((room) => client.rooms.includes(room));
    for (const client of clients) if ((!to || isIn(client, to)) && !isIn(client, except)) client.expected.push(round);
  }
  server.emit("round", "end");
  for (const { heard, expected } of clients) {
    await until(() => heard.at(-1)?.data === "end");
    expect(heard.map(({ data }) => data)).toEqual([...expected, "end"]);
  }
}

test("any choice of rooms, ids and exceptions reaches exactly its clients, once and in order", async () => {
  await using app = await startApp({ providers: [Chat] });
  await checkBroadcasts([app]);
});

test.skipIf(!url)("the same holds for clients on other instances, which can be disconnected too", async () => {
  const metadata = { imports: [StoreModule.forRoot({ url, prefix: prefix() })], providers: [Chat] };
  await using one = await startApp(metadata);
  await using two = await startApp(metadata);
  await checkBroadcasts([one, two]);
  using client = await enter(two);
  one.get(Chat).server.to(client.id).disconnectSockets();
  expect(await client.closed).toBe(1000);
});

test("a client's own broadcast skips it, reaches no other path, and still works as it leaves", async () => {
  @WebSocketGateway({ path: "other" })
  class Other extends Chat {}
  await using app = await startApp({ providers: [Chat, Other] });
  using ada = await enter(app);
  using bob = await enter(app);
  using eve = await enter(app, "/other");
  for (const client of [ada, bob, eve]) await client.ask("join", "room");
  ada.emit("say", { room: "room", text: "hi" });
  expect(await bob.next()).toEqual({ event: "said", data: "hi" });
  expect([await ada.ask("name", "ada"), await eve.ask("name", "eve")]).toEqual([{ name: "ada" }, { name: "eve" }]);
  ada.raw.close();
  expect(await bob.next()).toEqual({ event: "left", data: "ada" });
  expect(app.get(Chat).server.clients.size).toBe(1);
});

test("a client that has left a room hears no more of it", async () => {
  await using app = await startApp({ providers: [Chat] });
  using client = await enter(app);
  await client.ask("join", ["a", "b"]);
  const { server } = app.get(Chat);
  const [socket] = server.clients;
  socket.leave("a");
  server.to("a").emit("lost");
  server.to(["a", "c"]).emit("lost");
  server.to("b").emit("kept");
  expect([(await client.next()).event, [...socket.rooms]]).toEqual(["kept", ["b"]]);
});

test("a room that is not text, is another client's id, or is one too many, is refused", async () => {
  await using app = await startApp({ providers: [Chat] });
  using client = await enter(app);
  using other = await enter(app);
  const tooMany = Array.from({ length: 1001 }, (_, index) => `room ${index}`);
  for (const rooms of [undefined, { a: 1 }, "x".repeat(513), other.id, tooMany]) {
    expect((await client.ask("join", rooms)).data.message).toContain("room");
  }
  expect((await client.ask("say", { text: "to no room" })).event).toBe("exception");
  expect(await other.ask("name", "unheard")).toEqual({ name: "unheard" });
});
