import { Logger } from "@dwex/core";
import { type Any, reasonOf } from "@dwex/core/internal";
import type { ConnectionOptions } from "bullmq";
import type { Redis } from "ioredis";
import type { Coordinator } from "../coordinator.ts";
import { failure } from "../errors.ts";
import { loadPeers } from "./peers.ts";

const logger = new Logger("Queues");

/** Whoever adds a job is waiting for an answer, and must get one soon. */
const PRODUCER = { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: 5000 };
/** A worker waits for Redis for as long as it takes. BullMQ insists on this. */
const CONSUMER = { maxRetriesPerRequest: null };

/** Where one queue lives. */
export interface Place {
  readonly connection?: ConnectionOptions | undefined;
  readonly prefix?: string | undefined;
}

/** An app's connections for queues. Dwex opens them, since BullMQ cannot close its own while Redis is away. */
export class Connections {
  readonly #clients = new Set<Redis>();
  readonly #producers = new Map<ConnectionOptions | undefined, Promise<Redis>>();
  #isClosed = false;

  constructor(private readonly coordinator: Coordinator | undefined) {}

  /** The `connection` and `prefix` for BullMQ. Producers with the same settings share a connection. */
  async open(
    role: "producer" | "consumer",
    name: string,
    { connection, prefix }: Place,
  ): Promise<{ connection: Any; prefix: string }> {
    const { coordinator } = this;
    if (!connection && !coordinator) {
      throw failure(
        "DWEX_QUEUE_NEEDS_REDIS",
        `The queue "${name}" needs Redis. Jobs must outlive the process, so queues do not run in memory.`,
        'Import StoreModule.forRoot({ url: "redis://localhost:6379" }), or BullModule.forRoot({ connection }).',
      );
    }
    const place = { prefix: prefix ?? (connection ? "bull" : `${coordinator?.prefix}:bull`) };
    // A client that the app has made is the app's to set up and to close.
    if (connection && "duplicate" in connection) return { ...place, connection };
    const settings = connection ?? { url: coordinator?.url, ...(coordinator?.tls && { tls: coordinator.tls }) };
    if (role === "consumer") return { ...place, connection: await this.#connect({ ...settings, ...CONSUMER }) };
    const producer = this.#producers.get(connection) ?? this.#connect({ ...PRODUCER, ...settings });
    this.#producers.set(connection, producer);
    return { ...place, connection: await producer };
  }

  close(): void {
    this.#isClosed = true;
    for (const client of this.#clients) client.disconnect();
  }

  async #connect({ url, ...given }: Any): Promise<Redis> {
    const { Redis } = await loadPeers();
    const delay = given.retryStrategy ?? ((attempt: number) => Math.min(50 * 2 ** attempt, 1000));
    // The copies that BullMQ makes of a client get this too, and so end with it.
    const retryStrategy = (attempt: number): number | null => (this.#isClosed ? null : delay(attempt));
    const options = { ...given, retryStrategy, lazyConnect: true };
    const client = url ? new Redis(forIoredis(url), options) : new Redis(options);
    const address = client.options.path ?? `${client.options.host}:${client.options.port}`;
    this.#clients.add(client);

    const { promise: refusal, reject } = Promise.withResolvers();
    client.on("error", reject);
    try {
      await Promise.race([refusal, client.connect()]);
    } catch (error) {
      this.close();
      throw failure(
        "DWEX_QUEUE_UNREACHABLE",
        `BullModule could not use Redis at ${address}: ${reasonOf(error)}`,
        "Start Redis, or mend the connection of BullModule.forRoot() or the url of StoreModule.forRoot().",
      );
    }
    let isUp = true;
    client.on("reconnecting", () => {
      if (isUp) logger.warn(`Redis at ${address} is unavailable. Reconnecting.`);
      isUp = false;
    });
    client.on("ready", () => {
      if (!isUp) logger.log(`Redis at ${address} is back.`);
      isUp = true;
    });
    return client;
  }
}

/** Bun's client, which the store uses, knows more spellings of a URL than ioredis does. */
function forIoredis(url: string): string {
  return url
    .replace(/^redis\+unix:\/\//, "")
    .replace(/^(valkeys|redis\+tls):/, "rediss:")
    .replace(/^valkey:/, "redis:");
}

/** Whether an error only says that Redis is away, which its connection has already logged. */
export function isOutage(error: unknown): boolean {
  const { code, name, message } = error as { code?: string; name?: string; message?: string };
  return (
    /^E(CONN|PIPE|TIMEDOUT|NOTFOUND|HOSTUNREACH|AI_AGAIN)/.test(code ?? "") ||
    name === "MaxRetriesPerRequestError" ||
    /^(Connection is closed|Stream isn't writeable|Command timed out)/.test(message ?? "")
  );
}

export function logUnlessOutage(error: unknown): void {
  if (!isOutage(error)) logger.error(error);
}
