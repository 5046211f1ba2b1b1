const DEFAULT_URLS = {
  postgres: "postgres://postgres@127.0.0.1:5432/test",
  redis: "redis://127.0.0.1:6379",
  rabbitmq: "amqp://guest:guest@127.0.0.1:5672",
  mqtt: "mqtt://127.0.0.1:1883",
  nats: "nats://127.0.0.1:4222",
};

/** A local service's URL (or `TEST_<NAME>_URL`), and `undefined` where nothing listens there: for `test.skipIf`. */
export async function serviceUrl(name: keyof typeof DEFAULT_URLS) {
  const url = process.env[`TEST_${name.toUpperCase()}_URL`] ?? DEFAULT_URLS[name];
  const { hostname, port } = new URL(url);
  try {
    (await Bun.connect({ hostname, port: Number(port), socket: { data() {} } })).end();
    return url;
  } catch {
    return undefined;
  }
}

/** A loopback port that was free a moment ago. */
export function freePort() {
  const listener = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  const { port } = listener;
  listener.stop(true);
  return port;
}
