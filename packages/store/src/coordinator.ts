import type { Backend } from "./backend/backend.ts";
import { acquire } from "./lock.ts";

/** `@dwex/websockets` and `@dwex/jobs` find a shared store under this token, and so need not depend on this package. */
export const COORDINATOR = Symbol.for("dwex.store.coordinator");

/** What those packages need of other instances; `null` where the store is this process's alone. */
export function coordinatorOf(backend: Backend): object | null {
  if (!backend.shared) return null;
  return {
    ...backend.shared,
    claim: (name: string, ttl: number) => backend.add(`claim:${name}`, "1", ttl),
    lock: (name: string) => acquire(backend, `lock:${name}`, {}),
    publish: backend.publish.bind(backend),
    subscribe: backend.subscribe.bind(backend),
  };
}
