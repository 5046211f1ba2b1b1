import { missingPeer } from "@dwex/core/internal";
import type { MsgHdrs, NatsConnection } from "@nats-io/transport-node";
import type { NatsOptions } from "../options.ts";
import { NatsContext } from "../wire/contexts.ts";
import type { OnLost, Wire } from "../wire/link.ts";

function loadDriver(): typeof import("@nats-io/transport-node") {
  try {
    return require("@nats-io/transport-node");
  } catch (error) {
    throw missingPeer("@nats-io/transport-node", "Transport.NATS", error);
  }
}

const NO_RESPONDERS = 503;

export function natsWire({ headers: sharedHeaders, queue, ...options }: NatsOptions["options"] = {}): Wire {
  const nats = loadDriver();

  async function open(onLost: OnLost): Promise<NatsConnection> {
    const connection = await nats.connect({ servers: "nats://localhost:4222", ...options, reconnect: false });
    void connection.closed().then((error) => onLost(error ?? undefined));
    return connection;
  }

  /** Later sources win. Each is a plain object or the driver's own headers, which are iterable. */
  function merged(...sources: (object | undefined)[]): MsgHdrs | undefined {
    const entries = sources.flatMap((source = {}) =>
      Symbol.iterator in source ? [...(source as MsgHdrs)] : Object.entries(source),
    );
    if (entries.length === 0) return undefined;
    const headers = nats.headers();
    for (const [name, values] of new Map<string, string | string[]>(entries)) {
      for (const value of [values].flat()) headers.append(name, value);
    }
    return headers;
  }

  const close = (connection: NatsConnection): Promise<void> => connection.flush().finally(() => connection.close());

  return {
    name: "NATS",
    // The protocol is lines of words, and the server hangs up on a line that is too long.
    objection: (route) =>
      /^[^\s.]+(\.[^\s.]+)*$/.test(route) && Buffer.byteLength(route) <= 2048
        ? undefined
        : "a NATS subject has no spaces, no empty part between dots, and at most 2048 bytes",

    async serve(receiver, onLost) {
      const connection = await open(onLost);
      const subscriptions = [...receiver.routes].map(([subscription, { extras }]) =>
        connection.subscribe(subscription, {
          queue: extras.queue ?? queue,
          callback(error, message) {
            if (error) return onLost(error);
            void receiver.receive({
              body: message.data,
              channel: message.subject,
              subscription,
              context: () => new NatsContext([message.subject, message.headers]),
              reply: (reply, { headers }) => message.respond(reply, { headers: merged(headers) }),
            });
          },
        }),
      );
      await connection.flush();
      return {
        driver: connection,
        stop: () => Promise.all(subscriptions.map((subscription) => subscription.drain())),
        close: () => close(connection),
      };
    },

    async connect(caller, onLost) {
      const connection = await open(onLost);
      const inbox = nats.createInbox(options.inboxPrefix);
      connection.subscribe(`${inbox}.*`, {
        callback(error, message) {
          if (error) return onLost(error);
          const id = message.subject.slice(inbox.length + 1);
          if (message.headers?.code === NO_RESPONDERS) caller.onUndeliverable(id);
          else caller.onReply(message.data, id);
        },
      });
      return {
        driver: connection,
        async publish({ route, body, id, options, metadata }) {
          const headers = merged(sharedHeaders, metadata, options.headers);
          connection.publish(route, body, { headers, reply: id && `${inbox}.${id}` });
          if (!id) await connection.flush();
        },
        close: () => close(connection),
      };
    },
  };
}
