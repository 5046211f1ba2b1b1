/**
 * Headers that many responses share, converted to Bun's native form once. Copying that form into a `Response`
 * takes half the time of reading a plain object into one.
 */
export class HeaderSet {
  readonly native: Headers;
  readonly hasType: boolean;
  readonly #unions = new WeakMap<HeaderSet, HeaderSet>();

  /** The names are in lower case. */
  constructor(readonly values: Readonly<Record<string, string>>) {
    this.native = new Headers(values);
    this.hasType = "content-type" in values;
  }

  /** This set with another on top. Each pair is joined once. */
  with(other: HeaderSet): HeaderSet {
    let union = this.#unions.get(other);
    if (!union) {
      const vary = joinVary(this.values.vary, other.values.vary);
      union = new HeaderSet({ ...this.values, ...other.values, ...(vary ? { vary } : {}) });
      this.#unions.set(other, union);
    }
    return union;
  }
}

export const PLAIN_TEXT = new HeaderSet({ "content-type": "text/plain; charset=utf-8" });
export const HTML_TEXT = new HeaderSet({ "content-type": "text/html; charset=utf-8" });
export const JSON_TEXT = new HeaderSet({ "content-type": "application/json; charset=utf-8" });
export const BINARY = new HeaderSet({ "content-type": "application/octet-stream" });

/** `Vary` is a list that everyone adds to, where any other header is replaced. */
export function joinVary(...lists: unknown[]): string {
  const names = lists.flatMap((list) => (list ? String(list).split(",") : [])).map((name) => name.trim());
  const distinct = names.filter(
    (name, at) => names.findIndex((each) => each.toLowerCase() === name.toLowerCase()) === at,
  );
  return distinct.includes("*") ? "*" : distinct.join(", ");
}
