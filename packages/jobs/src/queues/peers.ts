import { missingPeer } from "@dwex/core/internal";

export type Bull = typeof import("bullmq");

export async function loadPeers(): Promise<{ bull: Bull; Redis: typeof import("ioredis").Redis }> {
  try {
    return { bull: await import("bullmq"), Redis: (await import("ioredis")).Redis };
  } catch (cause) {
    throw missingPeer("bullmq ioredis", "BullModule", cause);
  }
}
