import { Emitter } from "./emitter.ts";
import { type HeaderSet, joinVary } from "./header-set.ts";

export type HeaderValue = string | number | readonly string[];

const NAME = /^[!#-'*+.^-z|~\d-]+$/;
const FORBIDDEN_IN_VALUE = /[^\t -~\x80-\xff]/;

/** A response's headers, with the methods of Node's `ServerResponse`. */
export class OutgoingHeaders extends Emitter {
  /** @internal */
  protected shared: HeaderSet | undefined;
  /** @internal These win over the shared ones. */
  protected own: Map<string, HeaderValue> | undefined;

  /** @internal Adds prepared headers, at no cost for each. */
  share(headers: HeaderSet): void {
    this.shared = this.shared ? this.shared.with(headers) : headers;
    if (headers.values.vary && this.own?.has("vary")) {
      this.own.set("vary", joinVary(this.own.get("vary"), headers.values.vary));
    }
  }

  /** @internal Like `share`, but these also replace what was set before. */
  overrideWith(headers: HeaderSet): void {
    if (this.own) for (const name in headers.values) if (name !== "vary") this.own.delete(name);
    this.share(headers);
  }

  /** Sets a header. A line break in it is an error, never a second header. */
  setHeader(name: string, value: HeaderValue): this {
    const key = name.toLowerCase();
    if (!NAME.test(key)) throw new TypeError(`${JSON.stringify(name)} is not a valid header name.`);
    if (value === undefined || FORBIDDEN_IN_VALUE.test(String(value))) {
      throw new TypeError(`The value of the header ${name} is missing, or has a character that a header cannot carry.`);
    }
    this.own ??= new Map();
    this.own.set(key, value);
    return this;
  }

  /** Adds a value to those that a header has. */
  appendHeader(name: string, value: string | readonly string[]): this {
    const known = this.getHeader(name);
    return this.setHeader(name, known === undefined ? value : [known, value].flat().map(String));
  }

  getHeader(name: string): HeaderValue | undefined {
    const key = name.toLowerCase();
    return (
      this.own?.get(key) ??
      (this.shared && Object.hasOwn(this.shared.values, key) ? this.shared.values[key] : undefined)
    );
  }

  hasHeader(name: string): boolean {
    return this.getHeader(name) !== undefined;
  }

  getHeaders(): Record<string, HeaderValue> {
    return { ...this.shared?.values, ...Object.fromEntries(this.own ?? []) };
  }

  getHeaderNames(): string[] {
    return Object.keys(this.getHeaders());
  }

  removeHeader(name: string): void {
    this.forget(name.toLowerCase());
  }

  /** @internal */
  protected forget(key: string): void {
    if (this.shared && Object.hasOwn(this.shared.values, key)) {
      this.own = new Map(Object.entries(this.getHeaders()));
      this.shared = undefined;
    }
    this.own?.delete(key);
  }

  /** @internal */
  protected copyOwnHeaders(target: Headers): void {
    for (const [name, value] of this.own ?? []) {
      if (typeof value !== "object") target.set(name, String(value));
      else {
        target.delete(name);
        for (const each of value) target.append(name, each);
      }
    }
  }
}
