import { expect, test } from "bun:test";
import { APP_GUARD, Controller, Get, Injectable, Reflector } from "@dwex/core";
import { failureOf, startApp } from "../../../../test/scaling/app.ts";
import { seeded } from "../../../../test/support/random.ts";
import { until } from "../../../../test/support/until.ts";
import { onEachBackend, onRedis } from "../../test/backends.ts";
import {
  InjectThrottlerOptions,
  InjectThrottlerStorage,
  minutes,
  SkipThrottle,
  Throttle,
  ThrottlerGuard,
  ThrottlerModule,
  ThrottlerStorage,
} from "../index.ts";
import { subnetOf } from "./subnet.ts";

@Controller()
class Routes {
  @Get("a") a() {}
  @Get("b") b() {}
  @Get("login") @Throttle({ default: { limit: 1 } }) login() {}
}

@Controller("free")
@SkipThrottle()
class Free {
  @Get() free() {}
  @Get("but") @SkipThrottle({ default: false }) but() {}
}

const TWO = [{ ttl: minutes(1), limit: 2 }];

async function open(imports, { guard = ThrottlerGuard, ...options } = {}) {
  const app = await startApp(
    { imports, controllers: [Routes, Free], providers: [{ provide: APP_GUARD, useClass: guard }] },
    options,
  );
  const statuses = async (path, count, headers = {}) => {
    const all = [];
    while (all.length < count) all.push((await fetch(app.url + path, { headers })).status);
    return all.join(" ");
  };
  return Object.assign(app, { statuses });
}

onEachBackend((store) => {
  test("a call past the limit gets NestJS's 429 and Retry-After, and other routes are untouched", async () => {
    await using app = await open([store(), ThrottlerModule.forRoot(TWO)]);
    const { headers } = await fetch(`${app.url}/a`);
    expect(["limit", "remaining", "reset"].map((name) => headers.get(`x-ratelimit-${name}`))).toEqual(["2", "1", "60"]);
    await fetch(`${app.url}/a`);
    const refused = await fetch(`${app.url}/a`);
    expect([refused.status, refused.headers.get("retry-after")]).toEqual([429, "60"]);
    expect(await refused.json()).toEqual({ statusCode: 429, message: "ThrottlerException: Too Many Requests" });
    expect(await app.statuses("/b", 1)).toBe("200");
  });

  test("@Throttle and @SkipThrottle apply to handlers and classes", async () => {
    await using app = await open([store(), ThrottlerModule.forRoot(TWO)]);
    expect(await app.statuses("/login", 2)).toBe("200 429");
    expect(await app.statuses("/free", 3)).toBe("200 200 200");
    expect(await app.statuses("/free/but", 3)).toBe("200 200 429");
  });

  test("a named limit sends the standard Retry-After too", async () => {
    await using app = await open([
      store(),
      ThrottlerModule.forRoot([...TWO, { name: "hourly", ttl: minutes(60), limit: "1" }]),
    ]);
    await fetch(`${app.url}/a`);
    const { headers } = await fetch(`${app.url}/a`);
    expect([headers.get("retry-after"), headers.get("retry-after-hourly")]).toEqual(["3600", "3600"]);
  });

  test("a block ends after blockDuration, and the count begins anew", async () => {
    await using app = await open([store(), ThrottlerModule.forRoot(TWO)]);
    const hit = () => app.get(ThrottlerStorage).increment("key", 60_000, 1, 50, "default");
    expect((await Promise.all([hit(), hit()])).map(({ isBlocked }) => isBlocked)).toEqual([false, true]);
    await until(async () => (await hit()).totalHits === 1);
  });

  test("without a block the window slides, and refused calls are not counted", async () => {
    await using app = await open([store(), ThrottlerModule.forRoot([{ ttl: 200, limit: 1, blockDuration: 0 }])]);
    await until(async () => (await app.statuses("/a", 1)) === "429");
    expect(await until(async () => (await app.statuses("/a", 1)) === "200")).toBe(true);
  });
});

onRedis((store) => {
  test("two instances admit exactly the limit between them, however the calls race", async () => {
    const imports = [store(), ThrottlerModule.forRoot([{ ttl: minutes(1), limit: 25 }])];
    await using one = await open(imports);
    await using two = await open(imports);
    const statuses = await Promise.all(
      Array.from({ length: 100 }, (_, index) => [one, two][index % 2].statuses("/a", 1)),
    );
    expect(statuses.filter((status) => status === "200")).toHaveLength(25);
  });
});

test("X-Forwarded-For counts only behind a trusted proxy, and an IPv6 subnet is one client", async () => {
  const from = (app, address) => app.statuses("/login", 1, { "x-forwarded-for": address });
  await using direct = await open([ThrottlerModule.forRoot(TWO)]);
  expect([await from(direct, "192.0.2.1"), await from(direct, "192.0.2.2")]).toEqual(["200", "429"]);
  await using proxied = await open([ThrottlerModule.forRoot(TWO)], { trustProxy: 1 });
  const statuses = [];
  for (const address of [
    "192.0.2.1",
    "192.0.2.2",
    "::ffff:192.0.2.1",
    "2001:db8::1",
    "2001:DB8:0:0:ffff::2",
    "2001:db8:0:1::1",
  ])
    statuses.push(await from(proxied, address));
  expect(statuses.join(" ")).toBe("200 200 429 200 429 200");
});

test("two IPv6 addresses are one tracker exactly when their leading bits agree", () => {
  const { pick } = seeded(3);
  const groups = () => ["2001", ...Array.from({ length: 7 }, () => pick(["0000", "0000", "00ff"]))];
  const spelled = (each) =>
    pick([each.join(":"), each.join(":").toUpperCase(), new URL(`http://[${each.join(":")}]`).hostname.slice(1, -1)]);
  for (let round = 0; round < 2000; round++) {
    const [a, b, bits] = [groups(), groups(), pick([0, 32, 48, 56, 64, 128])];
    const agree = a.join("").slice(0, bits / 4) === b.join("").slice(0, bits / 4);
    expect(subnetOf(spelled(a), bits) === subnetOf(spelled(b), bits)).toBe(agree);
  }
});

test("a subclass chooses the tracker, and the module can skip calls and word the refusal", async () => {
  @Injectable()
  class ByUser extends ThrottlerGuard {
    protected override async getTracker(req) {
      return req.headers["x-user"];
    }
  }
  const useFactory = () => ({
    throttlers: TWO,
    ignoreUserAgents: [/monitor/g],
    skipIf: (context) => context.getRequest().query.skip,
    errorMessage: "Slow down",
  });
  await using app = await open([ThrottlerModule.forRootAsync({ useFactory })], { guard: ByUser });
  expect([
    await app.statuses("/login", 2, { "x-user": "a" }),
    await app.statuses("/login", 1, { "x-user": "b" }),
  ]).toEqual(["200 429", "200"]);
  expect(await app.statuses("/login", 3, { "x-user": "a", "user-agent": "monitor" })).toBe("200 200 200");
  expect(await app.statuses("/login?skip=1", 1, { "x-user": "a" })).toBe("200");
  expect((await (await fetch(`${app.url}/login`, { headers: { "x-user": "a" } })).json()).message).toBe("Slow down");
});

test("a subclass can have a constructor of its own", async () => {
  @Injectable()
  class Renamed extends ThrottlerGuard {
    constructor(@InjectThrottlerOptions() options, @InjectThrottlerStorage() storage, reflector: Reflector) {
      super(options, storage, reflector);
      this.headerPrefix = "RateLimit";
    }
  }
  await using app = await open([ThrottlerModule.forRoot(TWO)], { guard: Renamed });
  expect((await fetch(`${app.url}/a`)).headers.get("ratelimit-remaining")).toBe("1");
});

test.each([
  [[{ name: "short", ttl: 1000, limit: 1 }], '@Throttle on Routes.login names the throttler "default"'],
  [{ ttl: 60, limit: 10 }, "a list, such as"],
  [[{ ttl: undefined, limit: 1 }], "The ttl of the throttler"],
  [[...TWO, ...TWO], "a name of its own"],
])("the mistake in %j stops the start", async (options, message) => {
  expect((await failureOf(open([ThrottlerModule.forRoot(options)]))).message).toContain(message);
});
