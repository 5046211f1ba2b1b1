import { ServiceUnavailableException } from "@dwex/core";
import type { Any } from "@dwex/core/internal";
import type { FlowProducer, Queue } from "bullmq";
import { type Connections, isOutage, logUnlessOutage } from "./connections.ts";
import type { BullRootModuleOptions, RegisterQueueOptions } from "./options.ts";
import { loadPeers } from "./peers.ts";

/** An app's queues and flow producers. */
export class Producers {
  readonly #made: (Queue | FlowProducer)[] = [];
  readonly #optionsByQueue = new Map<string, BullRootModuleOptions>();

  constructor(private readonly connections: Connections) {}

  /** What a queue was registered with, for its workers to follow. */
  optionsOf(name: string): BullRootModuleOptions | undefined {
    return this.#optionsByQueue.get(name);
  }

  async make(
    kind: "queue" | "flow",
    { name = "default", ...own }: RegisterQueueOptions,
    root: BullRootModuleOptions = {},
  ): Promise<Queue | FlowProducer> {
    const options = { ...root, ...own, defaultJobOptions: { ...root.defaultJobOptions, ...own.defaultJobOptions } };
    const placed = { ...options, ...(await this.connections.open("producer", name, options)) };
    const { bull } = await loadPeers();
    if (kind === "queue") this.#optionsByQueue.set(name, options);
    const producer = kind === "queue" ? new bull.Queue(name, placed) : new bull.FlowProducer(placed);
    this.#made.push(producer);
    (producer as Queue).on("error", logUnlessOutage);
    for (const method of ["add", "addBulk"]) refuseInOutage(producer, method);
    await producer.waitUntilReady();
    return producer;
  }

  /** The last hook, since the app's own destroy hooks may still add jobs. */
  async onApplicationShutdown(): Promise<void> {
    await Promise.allSettled(this.#made.map((producer) => producer.close()));
    this.connections.close();
  }
}

/** So that a handler which cannot add its job answers 503, as one that cannot reach the store does. */
function refuseInOutage(producer: Any, method: string): void {
  const add = producer[method].bind(producer);
  producer[method] = (...args: unknown[]) =>
    add(...args).catch((cause: unknown) => {
      throw isOutage(cause) ? new ServiceUnavailableException("The queue is unavailable", { cause }) : cause;
    });
}
