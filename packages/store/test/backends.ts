import { describe } from "bun:test";
import { restoreLogger } from "../../../test/scaling/app.ts";
import { prefixes } from "../../../test/scaling/prefix.ts";
import { serviceUrl } from "../../../test/support/services.ts";
import { StoreModule } from "../src/index.ts";

export const redisUrl = await serviceUrl("redis");

/** Runs one suite in memory and on Redis. Each call of `store` gives a `StoreModule` with nothing in it. */
export function onEachBackend(suite: (store: () => object) => void) {
  restoreLogger();
  const prefix = prefixes(redisUrl);
  describe("in memory", () => suite(() => StoreModule.forRoot()));
  describe.skipIf(!redisUrl)("on Redis", () => suite(() => StoreModule.forRoot({ url: redisUrl, prefix: prefix() })));
}

/** Runs a suite in which two apps that import the same `store()` stand for two instances. */
export function onRedis(suite: (store: () => object) => void) {
  const prefix = prefixes(redisUrl);
  describe.skipIf(!redisUrl)("between instances", () =>
    suite(() => StoreModule.forRoot({ url: redisUrl, prefix: prefix() })),
  );
}
