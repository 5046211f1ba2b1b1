import { describe, expect, test } from "bun:test";
import { failureOf, logged, restoreLogger, startApp } from "../../../../test/scaling/app.ts";
import { hasRedisServer, ownRedis } from "../../../../test/scaling/own-redis.ts";
import { until } from "../../../../test/support/until.ts";
import { Cache, CacheModule, Store, StoreModule, StoreUnavailableException } from "../index.ts";

restoreLogger();

const appOn = (url, options = {}) =>
  startApp({ imports: [StoreModule.forRoot({ url, ...options }), CacheModule.register()] });

describe.skipIf(!hasRedisServer)("a Redis that fails", () => {
  test("one that goes silent counts as unavailable, and is used again when it answers", async () => {
    await using redis = await ownRedis();
    await using app = await appOn(redis.url, { timeout: 600 });
    const store = app.get(Store);
    redis.freeze();
    const error = await failureOf(store.get("key"));
    expect([error instanceof StoreUnavailableException, error.getStatus()]).toEqual([true, 503]);
    expect(logged.join()).toContain("No answer within 600 ms");
    redis.thaw();
    await until(() => store.add("key", "value"));
  });

  test("a lock is lost with it, and subscriptions from before and during the outage come back", async () => {
    await using redis = await ownRedis();
    await using app = await appOn(redis.url);
    const store = app.get(Store);
    const heard = new Set();
    await store.subscribe("before", (message) => heard.add(message));
    const lock = await store.lock("job", { ttl: 300 });
    await redis.stop();
    await until(() => lock.signal.aborted);
    await lock.release();
    await store.subscribe("during", (message) => heard.add(message));
    await redis.start();
    await until(async () => {
      for (const channel of ["before", "during"]) await store.publish(channel, channel);
      return heard.size === 2;
    });
    expect(await store.increment("scripts are loaded again")).toBe(1);
  });

  test("the cache computes without it, once for concurrent callers, but an invalidation says that it failed", async () => {
    await using redis = await ownRedis();
    await using app = await appOn(redis.url);
    const cache = app.get(Cache);
    await redis.stop();
    await failureOf(app.get(Store).ping());
    let runs = 0;
    const compute = () => Bun.sleep(20).then(() => ++runs);
    expect(await Promise.all([1, 2, 3].map(() => cache.wrap("key", compute)))).toEqual([1, 1, 1]);
    expect([await cache.set("key", 5), await cache.get("key")]).toEqual([5, undefined]);
    expect(await failureOf(cache.del("key"))).toBeInstanceOf(StoreUnavailableException);
  });

  test("one that is out of memory refuses writes, which is logged once, and still serves reads", async () => {
    await using redis = await ownRedis();
    await using app = await appOn(redis.url);
    const store = app.get(Store);
    await store.set("key", "value");
    await redis.send("CONFIG", "SET", "maxmemory", "1");
    for (const _ of [1, 2]) expect((await failureOf(store.set("other", "x"))).cause.message).toContain("OOM");
    expect([await store.get("key"), logged.length]).toEqual(["value", 1]);
  });

  test("a wrong password stops the start with Redis's own reason", async () => {
    await using redis = await ownRedis({ password: "right" });
    expect((await failureOf(appOn(redis.url.replace("right", "wrong")))).message).toContain("WRONGPASS");
  });
});

test.skipIf(!hasRedisServer)("channels have the documented form, and numbered databases share none", async () => {
  await using redis = await ownRedis();
  await using app = await appOn(redis.url);
  await using other = await appOn(`${redis.url}/1`);
  for (const each of [app, other]) await each.get(Store).subscribe("news", () => {});
  expect((await redis.send("PUBSUB", "CHANNELS")).sort()).toEqual(["dwex@0:app:news", "dwex@1:app:news"]);
});
