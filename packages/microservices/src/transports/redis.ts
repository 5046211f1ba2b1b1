import { missingPeer } from "@dwex/core/internal";
import type { Redis } from "ioredis";
import type { RedisOptions } from "../options.ts";
import { RedisContext } from "../wire/contexts.ts";
import type { Link, OnLost, Outgoing, Wire } from "../wire/link.ts";
import { ReplyChannels } from "./reply-channels.ts";

function loadDriver(): typeof import("ioredis") {
  try {
    return require("ioredis");
  } catch (error) {
    throw missingPeer("ioredis", "Transport.REDIS", error);
  }
}

const replyChannel = (channel: string): string => `${channel}.reply`;

export function redisWire(options: RedisOptions["options"] = {}): Wire {
  const { Redis } = loadDriver();

  /** Two connections, since one that has subscribed can do nothing else. */
  async function open<T>(
    onLost: OnLost,
    setUp: (publisher: Redis, subscriber: Redis) => Promise<T>,
  ): Promise<Link & T> {
    let cause: unknown;
    const dial = (): Redis =>
      new Redis({ ...(options as object), lazyConnect: true, retryStrategy: () => null, enableOfflineQueue: false })
        .on("error", (error) => {
          cause = error;
        })
        .on("end", () => onLost(cause));
    const pair = [dial(), dial()] as const;
    const close = (): Promise<unknown> => Promise.all(pair.map((each) => each.quit().catch(() => each.disconnect())));
    try {
      await Promise.all(pair.map((each) => each.connect()));
      return { driver: pair, close, ...(await setUp(...pair)) };
    } catch (error) {
      for (const each of pair) each.disconnect();
      // The rejection says only "Connection is closed"; the event had the reason.
      throw cause ?? error;
    }
  }

  return {
    name: "Redis",
    inlinesMetadata: true,

    serve: (receiver, onLost) =>
      open(onLost, async (publisher, subscriber) => {
        const receive = (subscription: string, channel: string, body: Buffer): unknown =>
          receiver.receive({
            body,
            channel,
            subscription,
            context: (_, metadata) => new RedisContext([channel, metadata]),
            reply: (reply) => publisher.publish(replyChannel(channel), reply),
          });
        subscriber.on("messageBuffer", (channel, body) => receive(String(channel), String(channel), body));
        subscriber.on("pmessageBuffer", (glob, channel, body) => receive(String(glob), String(channel), body));
        const routes = [...receiver.routes.keys()];
        if (routes.length > 0)
          await (options.wildcards ? subscriber.psubscribe(...routes) : subscriber.subscribe(...routes));
        return { stop: () => (options.wildcards ? subscriber.punsubscribe() : subscriber.unsubscribe()) };
      }),

    connect: (caller, onLost) =>
      open(onLost, async (publisher, subscriber) => {
        const replies = new ReplyChannels(
          (channel) => subscriber.subscribe(channel),
          (channel) => subscriber.unsubscribe(channel),
        );
        subscriber.on("messageBuffer", (_, body) => caller.onReply(body));
        return {
          async publish({ route, body, id, done }: Outgoing) {
            if (id) await replies.join(replyChannel(route), done);
            await publisher.publish(route, body);
          },
        };
      }),
  };
}
