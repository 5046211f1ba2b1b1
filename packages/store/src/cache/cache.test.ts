import { expect, test } from "bun:test";
import { failureOf, startApp } from "../../../../test/scaling/app.ts";
import { seeded } from "../../../../test/support/random.ts";
import { until } from "../../../../test/support/until.ts";
import { onEachBackend, onRedis } from "../../test/backends.ts";
import { CACHE_MANAGER, Cache, CacheModule, Store } from "../index.ts";

class Cat {
  constructor(readonly name: unknown) {}
}

async function open(store, options = {}) {
  const app = await startApp({ imports: [store, CacheModule.register(options)] });
  return Object.assign(app, { cache: app.get(Cache) });
}

onEachBackend((store) => {
  test("a number is a key or a tag as its text is, and an object is refused", async () => {
    await using app = await open(store());
    await app.cache.set(7, "Tom", { tags: [1] });
    expect(await app.cache.get("7")).toBe("Tom");
    await app.cache.invalidate("1");
    expect(await app.cache.get(7)).toBeUndefined();
    expect((await app.cache.get({ id: 7 }).catch((error) => error)).message).toContain("must be text");
  });

  test("any value comes back as it went in", async () => {
    await using app = await open(store());
    const { pick, some } = seeded(21);
    const leaves = [
      null,
      undefined,
      true,
      0,
      -1.5,
      Number.NaN,
      Infinity,
      2n ** 70n,
      "",
      "$",
      "\ud800",
      new Date(5),
      Buffer.from("é"),
      new Uint8Array([1]),
    ];
    const keys = ["a", "$", "v", "__proto__", "constructor"];
    const value = (depth) => {
      const list = () => some(3, () => value(depth - 1));
      const fields = () => list().map((each) => [pick(keys), each]);
      if (depth === 0) return pick(leaves);
      return pick([
        () => pick(leaves),
        list,
        () => Object.fromEntries(fields()),
        () => new Map(fields()),
        () => new Set([value(0)]),
        () => new Cat(list()),
      ])();
    };
    for (let round = 0; round < 300; round++) {
      const given = value(3);
      await app.cache.set("key", given);
      expect(Bun.inspect(await app.cache.get("key"), { depth: 20 })).toBe(Bun.inspect(given, { depth: 20 }));
    }
  });

  test("what cannot come back is refused, and a caller's changes do not reach the cache", async () => {
    await using app = await open(store());
    const circle = { list: [] };
    await app.cache.set("key", circle);
    circle.list.push(circle);
    (await app.cache.get("key")).list.push(1);
    expect((await failureOf(app.cache.set("key", circle))).message).toContain("circular");
    expect((await failureOf(app.cache.set("key", Promise.resolve()))).message).toContain("Promise");
    expect(await app.cache.get("key")).toEqual({ list: [] });
  });

  test("an entry lives for its own ttl, else the module's, and 0 is for ever", async () => {
    await using app = await open(store(), { ttl: 40 });
    const { cache } = app;
    await cache.mset([
      { key: "long", value: 1, ttl: 600_000 },
      { key: "endless", value: 2, ttl: 0 },
      { key: "brief", value: 3 },
    ]);
    await cache.wrap(
      "by value",
      () => 600_000,
      (value) => value,
    );
    await until(async () => (await cache.get("brief")) === undefined);
    expect(await cache.mget(["long", "endless", "by value"])).toEqual([1, 2, 600_000]);
    expect((await cache.ttl("long")) - Date.now()).toBeWithin(500_000, 600_002);
    expect(await cache.ttl("endless")).toBeUndefined();
  });

  test("del, invalidate and clear each end what they name and no more", async () => {
    await using app = await open(store());
    const { cache } = app;
    const long = "k".repeat(5000);
    await app.get(Store).set("mine", "kept");
    await cache.set(`${long}a`, 1, { tags: ["cats"] });
    await cache.wrap("b", () => 2, { tags: ["cats", "dogs"] });
    await cache.wrap(`${long}c`, () => 3, { tags: ["dogs"] });
    await cache.set("d", 4);
    const read = () => cache.mget([`${long}a`, "b", `${long}c`, "d"]);
    await cache.invalidate("cats");
    expect(await read()).toEqual([undefined, undefined, 3, 4]);
    await cache.del(`${long}c`);
    expect(await read()).toEqual([undefined, undefined, undefined, 4]);
    await cache.clear();
    expect([await cache.get("d"), await app.get(Store).get("mine")]).toEqual([undefined, "kept"]);
  });

  test("concurrent misses compute once and get a copy each, and a failure is not kept", async () => {
    await using app = await open(store());
    let runs = 0;
    await failureOf(app.cache.wrap("key", () => Promise.reject(new Error("down"))));
    const compute = () => Bun.sleep(30).then(() => ({ run: ++runs }));
    const results = await Promise.all(Array.from({ length: 40 }, () => app.cache.wrap("key", compute)));
    expect([runs, new Set(results).size, results[39]]).toEqual([1, 40, { run: 1 }]);
  });

  test.each([
    ["del", (cache) => cache.del("key")],
    ["invalidate", (cache) => cache.invalidate("tag")],
    ["clear", (cache) => cache.clear()],
  ])("a value that was being computed during %s is served to no later caller", async (_, end) => {
    await using app = await open(store());
    const [begun, slow] = [Promise.withResolvers(), Promise.withResolvers()];
    const early = app.cache.wrap("key", () => begun.resolve() ?? slow.promise, { tags: ["tag"] });
    await begun.promise;
    await end(app.cache);
    const late = app.cache.wrap("key", () => "fresh", { tags: ["tag"] });
    await app.get(Store).ping();
    slow.resolve("stale");
    expect([await early, await late, await app.cache.get("key")]).toEqual(["stale", "fresh", "fresh"]);
  });
});

onRedis((store) => {
  test("misses on two instances compute once, and one instance's invalidation holds on the other", async () => {
    const shared = store();
    await using one = await open(shared);
    await using two = await open(shared);
    let runs = 0;
    const ask = ({ cache }) => cache.wrap("key", () => Bun.sleep(150).then(() => ++runs), { tags: ["tag"] });
    expect(await Promise.all([one, two, one, two].map(ask))).toEqual([1, 1, 1, 1]);
    await two.cache.invalidate("tag");
    expect(await ask(one)).toBe(2);
  });

  test("an instance that has not yet stored a class misses, rather than give a plain object for it", async () => {
    const shared = store();
    await using one = await open(shared);
    await using two = await open(shared);
    await one.cache.set("tom", new Cat("Tom"));
    expect(await two.cache.get("tom")).toBeUndefined();
    await two.cache.wrap("felix", () => new Cat("Felix"));
    expect(await two.cache.get("tom")).toStrictEqual(new Cat("Tom"));
  });
});

test("without a StoreModule the cache has memory of its own, under NestJS's token too", async () => {
  await using app = await startApp({ imports: [CacheModule.registerAsync({ useFactory: () => ({ ttl: 60_000 }) })] });
  await app.get(CACHE_MANAGER).set("key", 1);
  expect(await app.get(Cache).get("key")).toBe(1);
});

test("a NestJS cache store is refused, not silently replaced by memory", async () => {
  const error = await failureOf(startApp({ imports: [CacheModule.register({ stores: [] })] }));
  expect(error.message).toContain("StoreModule.forRoot()");
});
