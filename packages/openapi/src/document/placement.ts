import { format, namesIn, type Route } from "@dwex/core/internal";
import type { Subject } from "../decorators/notes.ts";
import { warn } from "../errors.ts";

/** Where a route stands in the document. */
export interface Placement {
  readonly subject: Subject;
  readonly path: string;
  /** In lower case. */
  readonly method: string;
  /** What the document calls each parameter of the route's path. */
  readonly names: ReadonlyMap<string, string>;
}

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "HEAD"];
const METHODS_OF_ALL = METHODS.slice(0, 5);

export function labelOf({ method, path, plan }: Route): string {
  return `${method} ${path} (${plan.label})`;
}

/** OpenAPI has room for one operation on a path and method, and for one spelling of a path. */
export function place(subjects: readonly Subject[], ignoresPrefix: (route: Route) => number): Placement[] {
  const spellings = new Map<string, { path: string; names: string[] }>();
  const placed = new Map<string, Placement>();
  for (const subject of subjects.toSorted(
    (a, b) => Number(a.route.method === "ALL") - Number(b.route.method === "ALL"),
  )) {
    const { route } = subject;
    if (route.method !== "ALL" && !METHODS.includes(route.method)) {
      warn(
        "DWEX_OPENAPI_ROUTE",
        `${labelOf(route)} is left out: OpenAPI 3.1 has no such method.`,
        "Add @ApiExcludeEndpoint().",
      );
      continue;
    }
    const segments = route.pattern.segments.slice(ignoresPrefix(route));
    const own = segments.flatMap(namesIn);
    const shape = format(segments, () => "{}");
    const { path, names } = spellings.get(shape) ?? { path: format(segments, (name) => `{${name}}`), names: own };
    spellings.set(shape, { path, names });

    for (const method of route.method === "ALL" ? METHODS_OF_ALL : [route.method]) {
      const rival = placed.get(`${method} ${path}`)?.subject.route;
      if (!rival) {
        const renamed = new Map(own.map((name, index) => [name, names[index] as string]));
        placed.set(`${method} ${path}`, { subject, path, method: method.toLowerCase(), names: renamed });
      } else if (route.method !== "ALL" && rival.plan.handler !== route.plan.handler) {
        warn(
          "DWEX_OPENAPI_ROUTE",
          `${labelOf(route)} is left out: ${rival.plan.label} has the same method and path, for another version or host.`,
          "Make a document for each, with the option 'version' or 'include'.",
        );
      }
    }
  }
  return [...placed.values()];
}
