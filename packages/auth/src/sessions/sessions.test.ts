import { afterEach, expect, setSystemTime, test } from "bun:test";
import { Auth, AuthModule, CurrentUser, SessionModule, SessionService, sessionScheme } from "@dwex/auth";
import { Body, Controller, Delete, Get, Param, Post, Put, Req } from "@dwex/core";
import { appStarter } from "../../test/apps.ts";
import { MemorySessionStorage } from "./storage.ts";

const start = appStarter();
afterEach(() => setSystemTime());
const later = (minutes) => setSystemTime(Date.now() + minutes * 60_000);

@Controller()
class Account {
  constructor(private readonly sessions: SessionService) {}

  @Post("login/:id") login(@Req() req, @Param("id") id) {
    return this.sessions.login(req, id);
  }
  @Delete("login") logout(@Req() req) {
    return this.sessions.logout(req);
  }
  @Auth() @Get("me") me(@CurrentUser() user) {
    return user;
  }
  @Auth() @Post("orders") order() {}
  @Get("basket") async basket(@Req() req) {
    return (await this.sessions.get(req)) ?? [];
  }
  @Put("basket") fill(@Req() req, @Body() items) {
    return this.sessions.set(req, items);
  }
}

/** An app, and a client of it that keeps its cookie as a browser would. */
async function visit(options = {}, scheme = {}, appOptions = {}) {
  const imports = [SessionModule.forRoot(options), AuthModule.forRoot({ schemes: { session: sessionScheme(scheme) } })];
  const app = await start({ imports, controllers: [Account] }, appOptions);
  const client = {
    cookie: "",
    async send(method, path, headers = {}, body?) {
      const all = { cookie: client.cookie, "content-type": "application/json", ...headers };
      const response = await app.fetch(path, { method, headers: all, body: JSON.stringify(body) });
      client.cookie = response.headers.get("set-cookie")?.split(";")[0] ?? client.cookie;
      return response;
    },
    json: async (path, headers?) => (await client.send("GET", path, headers)).json(),
    status: async (headers?) => (await client.send("GET", "/me", headers)).status,
  };
  return client;
}

function mapStore() {
  const entries = new Map();
  const store = {
    entries,
    get: async (id) => entries.get(id),
    set: async (id, value) => void entries.set(id, value),
    delete: async (id) => void entries.delete(id),
  };
  return store;
}

test("login sets a cookie that scripts cannot read, and a visitor gets none", async () => {
  const client = await visit();
  const refused = await client.send("GET", "/me");
  expect([refused.status, refused.headers.get("www-authenticate"), client.cookie]).toEqual([
    401,
    'Cookie name="sid"',
    "",
  ]);
  const { headers } = await client.send("POST", "/login/jane");
  const cookie = Bun.Cookie.parse(headers.get("set-cookie")).toJSON();
  expect(cookie).toMatchObject({
    name: "sid",
    httpOnly: true,
    sameSite: "lax",
    path: "/",
    maxAge: 604_800,
    secure: false,
  });
  expect(headers.get("cache-control")).toBe("no-store");
  expect(await client.json("/me")).toEqual({ id: "jane" });
});

test("the cookie is Secure behind an HTTPS proxy, in production, and under a name that demands it", async () => {
  const cookieOf = async (client, headers?) =>
    (await client.send("POST", "/login/jane", headers)).headers.get("set-cookie");
  expect(await cookieOf(await visit({}, {}, { trustProxy: true }), { "x-forwarded-proto": "https" })).toContain(
    "Secure",
  );
  expect(await cookieOf(await visit({ name: "__Host-sid" }))).toContain("; Secure");
  const { NODE_ENV } = process.env;
  process.env.NODE_ENV = "production";
  const client = await visit().finally(() => Object.assign(process.env, { NODE_ENV }));
  expect(await cookieOf(client)).toContain("Secure");
});

test("login gives a new id, ends the old one and keeps the basket", async () => {
  const client = await visit();
  await client.send("PUT", "/basket", {}, ["tea"]);
  const before = { cookie: client.cookie };
  expect(await client.status()).toBe(401);
  await client.send("POST", "/login/jane");
  expect(client.cookie).not.toBe(before.cookie);
  expect(await client.json("/basket")).toEqual(["tea"]);
  expect([await client.status(before), await client.json("/basket", before)]).toEqual([401, []]);
});

test("one user's data is not handed to the next", async () => {
  const client = await visit();
  await client.send("POST", "/login/jane");
  await client.send("PUT", "/basket", {}, ["tea"]);
  await client.send("POST", "/login/john");
  expect(await client.json("/basket")).toEqual([]);
});

test("an id that the client made up is never adopted", async () => {
  const client = await visit();
  const cookie = `sid=${"a".repeat(43)}`;
  await client.send("PUT", "/basket", { cookie }, ["tea"]);
  expect(client.cookie).toMatch(/^sid=(?!a{43})/);
  expect(await client.json("/basket", { cookie })).toEqual([]);
});

test("logout ends the session for every copy of the cookie, and leaves nothing in the store", async () => {
  const store = mapStore();
  const client = await visit({ store });
  await client.send("POST", "/login/jane");
  await client.send("PUT", "/basket", {}, ["tea"]);
  const copy = { cookie: client.cookie };
  await client.send("DELETE", "/login");
  expect([client.cookie, await client.status(copy), store.entries.size]).toEqual(["sid=", 401, 0]);
});

test("a write that lands after logout does not bring the session back", async () => {
  const store = mapStore();
  const client = await visit({ store, idleTimeout: "10m" });
  await client.send("POST", "/login/jane");
  const copy = { cookie: client.cookie };
  const { set } = store;
  store.set = async (id, value) => {
    store.set = set;
    await client.send("DELETE", "/login");
    await set(id, value);
  };
  later(5);
  await client.send("PUT", "/basket", copy, ["tea"]);
  expect(await client.status(copy)).toBe(401);
});

test("a session ends when it is idle, and at its age however much it is used", async () => {
  const options = { store: mapStore(), maxAge: "1h", idleTimeout: "25m" };
  const [busy, idle] = [await visit(options), await visit(options)];
  for (const client of [busy, idle]) await client.send("POST", "/login/jane");
  later(20);
  expect(await busy.status()).toBe(200);
  later(20);
  expect([await busy.status(), await idle.status()]).toEqual([200, 401]);
  later(20);
  expect(await busy.status()).toBe(401);
});

test("instances share a store, in the documented format, which holds no cookie", async () => {
  const store = mapStore();
  const [first, second] = [await visit({ store }), await visit({ store })];
  setSystemTime(1000);
  await first.send("POST", "/login/jane");
  expect(await second.status({ cookie: first.cookie })).toBe(200);
  const key = Bun.SHA256.hash(first.cookie.slice("sid=".length), "base64url");
  expect([...store.entries]).toEqual([[key, '{"userId":"jane","createdAt":1000,"expiresAt":604801000}']]);
});

test("a stored session is read, and its data and activity are written, in the documented format", async () => {
  const store = mapStore();
  const key = "ZtNPunH49FD35FWYhT5Tv8I7vRKQJ8uxMaL0_9eHjNA";
  const record = '{"userId":7,"createdAt":1000,"expiresAt":604801000}';
  store.entries.set(key, record).set(`${key}:data`, '["tea"]').set(`${key}:seen`, "7000000");
  const client = await visit({ store, idleTimeout: "10m" });
  client.cookie = `sid=${"a".repeat(43)}`;
  setSystemTime(7_300_000);
  expect([await client.json("/me"), await client.json("/basket")]).toEqual([{ id: 7 }, ["tea"]]);
  await client.send("PUT", "/basket", {}, ["milk"]);
  expect([...store.entries]).toEqual([
    [key, record],
    [`${key}:data`, '["milk"]'],
    [`${key}:seen`, "7300000"],
  ]);
});

test("a session without a user is stored without a userId", async () => {
  const store = mapStore();
  setSystemTime(1000);
  await (await visit({ store })).send("PUT", "/basket", {}, []);
  expect([...store.entries.values()]).toEqual(['{"createdAt":1000,"expiresAt":604801000}', "[]"]);
});

test("a loader can sign a user out everywhere", async () => {
  let revokedAt = 0;
  const client = await visit({}, { loadUser: ({ userId, createdAt }) => createdAt > revokedAt && { name: userId } });
  await client.send("POST", "/login/jane");
  expect(await client.json("/me")).toEqual({ name: "jane" });
  revokedAt = Date.now();
  expect(await client.status()).toBe(401);
});

test("another origin's page can neither use the session, nor sign in or out", async () => {
  const client = await visit({ trustedOrigins: ["https://app.example"] });
  const from = (origin) => ({ origin, "sec-fetch-site": "cross-site" });
  await client.send("POST", "/login/jane");
  for (const route of ["POST /orders", "POST /login/john", "DELETE /login"]) {
    expect((await client.send(...route.split(" "), from("https://blog.example"))).status).toBe(403);
  }
  expect((await client.send("POST", "/orders", from("https://app.example"))).status).toBe(201);
  expect(await client.json("/me")).toEqual({ id: "jane" });
});

test("a store that is down is a 500, not a sign-out", async () => {
  const store = mapStore();
  const client = await visit({ store });
  await client.send("POST", "/login/jane");
  store.get = () => Promise.reject(new Error("down"));
  expect(await client.status()).toBe(500);
});

test("data over the limit is refused, and what was there stays", async () => {
  const client = await visit();
  await client.send("PUT", "/basket", {}, ["tea"]);
  expect((await client.send("PUT", "/basket", {}, ["x".repeat(70_000)])).status).toBe(413);
  expect(await client.json("/basket")).toEqual(["tea"]);
});

test("bad options stop the start", async () => {
  for (const options of [{ name: "a b" }, { maxAge: 0 }, { idleTimeout: "soon" }, { trustedOrigins: ["*.example"] }]) {
    await expect(visit(options)).rejects.toMatchObject({ code: "DWEX_INVALID_OPTION" });
  }
  const imports = [AuthModule.forRoot({ schemes: { session: sessionScheme() } })];
  await expect(start({ imports })).rejects.toThrow("Add SessionModule.forRoot()");
  const twice = [SessionModule.forRoot(), SessionModule.forRoot({ name: "other" }), ...imports];
  await expect(start({ imports: twice })).rejects.toThrow("Import SessionModule once");
});

test("one class can make the options of both modules", async () => {
  class Settings {
    createSessionOptions = () => ({ name: "visit" });
    createAuthOptions = () => ({ schemes: { session: sessionScheme() } });
  }
  const imports = [SessionModule, AuthModule].map((module) => module.forRootAsync({ useClass: Settings }));
  const app = await start({ imports, controllers: [Account] });
  expect((await app.fetch("/me")).headers.get("www-authenticate")).toBe('Cookie name="visit"');
});

test("a full memory store drops what was used longest ago", async () => {
  const store = new MemorySessionStorage();
  for (const id of ["idle", "busy"]) await store.set(id, id, 600_000);
  for (let count = 0; count < 40; count++) {
    await store.get("busy");
    await store.set(String(count), "x".repeat(1 << 20), 600_000);
  }
  expect([await store.get("idle"), await store.get("busy")]).toEqual([undefined, "busy"]);
});
