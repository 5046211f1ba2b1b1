import { Logger } from "@dwex/core";
import { connect as connectNats } from "@nats-io/transport-node";
import { connect as connectAmqp } from "amqplib";
import { Redis } from "ioredis";
import { connectAsync as connectMqtt } from "mqtt";
import { freePort, serviceUrl } from "../../../test/support/services.ts";
import { Transport } from "../src/index.ts";

export const unique = () => `dwex-${crypto.randomUUID()}`;

const through = (url: string, port?: number) => {
  const { protocol, username, password, host } = new URL(url);
  return `${protocol}//${username && `${username}:${password}@`}${port ? `127.0.0.1:${port}` : host}`;
};

/** `options(port)` reaches the broker, or a relay on that port. `publish` sends raw bytes with the bare driver. */
function broker(name: string, transport: Transport, url: string | undefined, site) {
  const open = () => {
    const { hostname, port } = new URL(url);
    return { transport, host: hostname, port: Number(port), ...site(url) };
  };
  return { name, isMissing: !url, open };
}

export const tcp = broker("TCP", Transport.TCP, "tcp://127.0.0.1:1", () => {
  const port = freePort();
  return {
    port,
    options: (relayed = port) => ({ host: "127.0.0.1", port: relayed }),
    async publish(_route, body) {
      const socket = await Bun.connect({ hostname: "127.0.0.1", port, socket: { data() {} } });
      socket.end(Buffer.concat([Buffer.from(`${body.length}#`), Buffer.from(body)]));
    },
  };
});

export const redis = broker("Redis", Transport.REDIS, await serviceUrl("redis"), (url) => ({
  options: (port) => ({ host: new URL(through(url, port)).hostname, port: Number(new URL(through(url, port)).port) }),
  async publish(route, body) {
    const client = new Redis(url);
    await client.publish(route, body).finally(() => client.quit());
  },
}));

export const nats = broker("NATS", Transport.NATS, await serviceUrl("nats"), (url) => ({
  options: (port) => ({ servers: [through(url, port)] }),
  async publish(route, body) {
    const client = await connectNats({ servers: url });
    client.publish(route, body);
    await client.drain();
  },
}));

export const mqtt = broker("MQTT", Transport.MQTT, await serviceUrl("mqtt"), (url) => ({
  options: (port) => ({ url: through(url, port), protocolVersion: 5 }),
  async publish(route, body) {
    const client = await connectMqtt(url);
    await client.publishAsync(route, body, { qos: 1 }).finally(() => client.endAsync());
  },
}));

export const rabbitmq = broker("RabbitMQ", Transport.RMQ, await serviceUrl("rabbitmq"), (url) => {
  const queue = unique();
  const withChannel = async (use) => {
    const connection = await connectAmqp(url);
    try {
      const channel = await connection.createConfirmChannel();
      const result = await use(channel);
      await channel.waitForConfirms();
      return result;
    } finally {
      await connection.close();
    }
  };
  return {
    queue,
    withChannel,
    options: (port) => ({ urls: [through(url, port)], queue, queueOptions: { expires: 120_000 } }),
    publish: (_route, body) => withChannel((channel) => channel.sendToQueue(queue, Buffer.from(body))),
  };
});

export const TRANSPORTS = [tcp, redis, nats, mqtt, rabbitmq];

/** Collects what is logged until it is disposed of. */
export function captureLogs() {
  const lines: string[] = [];
  const note = (message) => lines.push(String(message));
  Logger.overrideLogger({ log: note, warn: note, error: note });
  return {
    has: (text) => lines.some((line) => line.includes(text)),
    lines,
    [Symbol.dispose]: () => Logger.overrideLogger(false),
  };
}
