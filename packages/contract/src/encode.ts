export type Values = Record<string, unknown>;

/** One value as the text of a parameter, header or form field. The server reads it back by its schema. */
function asText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** Adds a field for each value, and for each item of a list. `null` and `undefined` are left out. */
export function appendAll<Target extends URLSearchParams | FormData | Headers>(
  target: Target,
  values: Values = {},
): Target {
  for (const [name, value] of Object.entries(values)) {
    for (const item of [value ?? []].flat())
      target.append(name, (item instanceof Blob ? item : asText(item)) as string);
  }
  return target;
}

export function fillPath(path: string, params: Values = {}): string {
  return path.replace(/\\(.)|[:*]([A-Za-z_$][\w$]*)/g, (_, literal: string | undefined, name: string) => {
    if (literal) return literal;
    const segments = [params[name] ?? ""].flat().map(asText);
    // A URL drops these segments, escaped or not, and the request would go to another endpoint.
    if (segments.length === 0 || segments.some((segment) => /^\.{0,2}$/.test(segment))) {
      throw new TypeError(`The parameter ${name} of ${path} cannot be missing, empty, "." or "..".`);
    }
    return segments.map(encodeURIComponent).join("/");
  });
}
