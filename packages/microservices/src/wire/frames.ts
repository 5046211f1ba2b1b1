import { type Remnant, TAIL_LENGTH } from "./packet.ts";

/** NestJS's TCP framing. The length counts UTF-16 code units, not bytes. */
export const frame = (text: string): string => `${text.length}#${text}`;

/** Cuts a stream into messages. One that is over the limit is passed over, and only its end is kept. */
export class FrameReader {
  readonly #decoder = new TextDecoder("utf-8", { fatal: true });
  #header = "";
  #body = "";
  /** How much of the current message is still to come; `undefined` while its length is being read. */
  #missing: number | undefined;
  #isOversized = false;

  constructor(private readonly limit: number) {}

  get isMidMessage(): boolean {
    return this.#header !== "";
  }

  /** Throws where the stream cannot be followed any further. */
  *read(chunk: Uint8Array): Generator<string | Remnant> {
    const text = this.#decoder.decode(chunk, { stream: true });
    let at = 0;
    while (at < text.length) {
      if (this.#missing === undefined) at = this.#readHeader(text, at);
      if (this.#missing === undefined) return;
      const part = text.slice(at, at + this.#missing);
      at += part.length;
      this.#missing -= part.length;
      this.#body = this.#isOversized ? (this.#body + part).slice(-TAIL_LENGTH) : this.#body + part;
      if (this.#missing > 0) return;
      const body = this.#body;
      [this.#header, this.#body, this.#missing] = ["", "", undefined];
      yield this.#isOversized ? { tail: body } : body;
    }
  }

  #readHeader(text: string, from: number): number {
    const mark = text.indexOf("#", from);
    this.#header += text.slice(from, mark < 0 ? undefined : mark);
    if (!/^\d{1,10}$/.test(this.#header)) {
      const start = JSON.stringify(this.#header.slice(0, 20));
      throw new Error(`A message must begin with its length and '#', but this one begins with ${start}`);
    }
    if (mark < 0) return text.length;
    this.#missing = Number(this.#header);
    this.#isOversized = this.#missing > this.limit;
    return mark + 1;
  }
}
