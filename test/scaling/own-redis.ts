import { RedisClient } from "bun";
import { scratch } from "../support/scratch.ts";
import { freePort } from "../support/services.ts";
import { until } from "../support/until.ts";

/** For `test.skipIf(!hasRedisServer)`. */
export const hasRedisServer = Boolean(Bun.which("redis-server"));

/** A Redis that a test may stop, freeze and start again. With `durable` its data outlives a stop. */
export async function ownRedis({ durable = false, password = "" } = {}) {
  const port = freePort();
  const url = `redis://${password && `:${password}@`}127.0.0.1:${port}`;
  const settings = {
    port,
    bind: "127.0.0.1",
    save: "",
    dir: scratch(),
    appendonly: durable ? "yes" : "no",
    appendfsync: "always",
    requirepass: password,
  };
  let server: Bun.Subprocess | undefined;

  const send = async (command: string, ...args: string[]) => {
    const client = new RedisClient(url, { autoReconnect: false });
    try {
      return await client.send(command, args);
    } finally {
      client.close();
    }
  };
  const start = async () => {
    const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
    server = Bun.spawn(["redis-server", ...flags], { stdout: "ignore" });
    await until(() => send("PING"));
  };
  const stop = async () => {
    server?.kill("SIGKILL");
    await server?.exited;
  };
  await start();
  return {
    url,
    port,
    send,
    start,
    stop,
    freeze: () => server?.kill("SIGSTOP"),
    thaw: () => server?.kill("SIGCONT"),
    [Symbol.asyncDispose]: stop,
  };
}
