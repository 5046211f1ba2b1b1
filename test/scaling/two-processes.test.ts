import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { serviceUrl } from "../support/services.ts";
import { until } from "../support/until.ts";
import { failureOf } from "./app.ts";
import { admitted, startFleet } from "./fleet.ts";
import { prefixes } from "./prefix.ts";
import { connect } from "./socket.ts";

const [redis, postgres] = await Promise.all([serviceUrl("redis"), serviceUrl("postgres")]);
const prefix = prefixes(redis);

describe.skipIf(!redis || !postgres)("two processes on one Redis and one PostgreSQL", () => {
  let fleet;
  beforeAll(async () => {
    fleet = await startFleet({ redis, postgres, prefix: prefix() });
  }, 60_000);
  afterAll(() => fleet?.[Symbol.asyncDispose]());

  test("share one rate limit", async () => {
    expect(await admitted([fleet.a, fleet.b], "ada", 60)).toBe(10);
  });

  test("share a cache", async () => {
    const answers = await Promise.all(
      [fleet.a, fleet.b, fleet.a, fleet.b].map(async (each) => (await each.get("/cached")).text()),
    );
    expect(new Set(answers).size).toBe(1);
  });

  test("honour each other's sessions, and their end", async () => {
    const session = await fleet.a.login("ada");
    expect(await (await fleet.b.get("/me", session)).text()).toBe("ada");
    await fleet.b.post("/logout", session);
    expect((await fleet.a.get("/me", session)).status).toBe(401);
  });

  test("carry a broadcast from a client of one to a client of the other", async () => {
    const { a, b } = fleet;
    await failureOf(connect(a.url));
    using ada = await connect(a.url, await b.login("ada"));
    using bob = await connect(b.url, await a.login("bob"));
    for (const [client, text, heard] of [
      [ada, "hi", "ada: hi"],
      [bob, "hello", "bob: hello"],
    ]) {
      client.emit("say", text);
      expect([(await ada.next()).data, (await bob.next()).data]).toEqual([heard, heard]);
    }
  });

  test("run each cron tick once", async () => {
    await until(async () => (await fleet.journal("tick")).length >= 5);
    const seconds = (await fleet.journal("tick")).map(({ subject }) => subject);
    expect(new Set(seconds).size).toBe(seconds.length);
  });

  test("finish a job whose worker is killed, and go on ticking", async () => {
    const { a, b, journal } = fleet;
    await a.post("/reports/doomed");
    const { instance } = await until(async () => (await journal("begun"))[0]);
    const [victim, survivor] = instance === "a" ? [a, b] : [b, a];
    victim.child.kill("SIGKILL");
    await victim.child.exited;
    const ticksBefore = (await journal("tick")).length;
    await until(async () => (await journal("finished")).length > 0, 30_000);
    expect(await journal("finished")).toEqual([{ instance: survivor.name, subject: "doomed" }]);
    await until(async () => (await journal("tick")).length > ticksBefore + 1);

    survivor.child.kill("SIGTERM");
    expect(await survivor.child.exited).toBe(0);
  });
});
