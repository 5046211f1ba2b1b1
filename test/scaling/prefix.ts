import { afterAll } from "bun:test";
import { RedisClient } from "bun";

/** Gives a maker of unique prefixes on a shared Redis, whose keys are removed after the file's tests. */
export function prefixes(url: string | undefined) {
  const root = `dwex-test-${crypto.randomUUID()}`;
  let count = 0;
  afterAll(async () => {
    if (!url) return;
    const client = new RedisClient(url);
    const keys = await client.keys(`${root}*`);
    if (keys.length > 0) await client.del(...keys);
    client.close();
  });
  return () => `${root}-${count++}`;
}
