import { type Mistake, mistake } from "../errors/dwex-error.ts";
import type { Routable } from "./matcher.ts";
import { format, shapeOf } from "./pattern.ts";

/** Finds entries that would answer the very same requests. */
export function duplicateRoutes<T extends Routable>(entries: readonly T[], labelOf: (entry: T) => string): Mistake[] {
  const seen = new Map<string, T>();
  const mistakes: Mistake[] = [];
  for (const entry of entries) {
    if (entry.pattern.implied) continue;
    const key = `${entry.method} ${shapeOf(entry.pattern.segments)} ${entry.condition?.key ?? ""}`;
    const first = seen.get(key);
    if (!first) {
      seen.set(key, entry);
      continue;
    }
    const [one, other] = [labelOf(first), labelOf(entry)];
    mistakes.push(
      mistake(
        "DWEX_DUPLICATE_ROUTE",
        `${entry.method} ${format(first.pattern.segments)} has two handlers: ${one} and ${other}.`,
        "",
        one === other
          ? "Solution: List the controller in one module, and import that module in one form: each dynamic module object is a\nmodule of its own, with its own controllers."
          : "Solution: Change the path or method of one of them. If they differ by version, call app.enableVersioning().",
      ),
    );
  }
  return mistakes;
}
