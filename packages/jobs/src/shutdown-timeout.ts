import { invalidOption } from "@dwex/core/internal";

/** By default that of HTTP requests, which is shorter than the 30 s after which Kubernetes kills a process. */
export function shutdownTimeout(given = 25_000): number {
  if (given >= 0 && given < 2 ** 31) return given;
  throw invalidOption("shutdownTimeout", given, "a number of milliseconds, 0 or more");
}
