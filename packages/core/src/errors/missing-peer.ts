import { DwexError } from "./dwex-error.ts";

/**
 * For the `catch` around `require` of an optional peer. The `try` stays at each call, because Bun's bundler
 * lets a package be absent only when it can see one there.
 */
export function missingPeer(name: string, feature: string, cause: unknown): DwexError {
  const message = `${feature} needs the package ${name}, which could not be loaded.\n\nSolution: Run 'bun add ${name}'.`;
  return new DwexError("DWEX_MISSING_PEER", message, { cause });
}
