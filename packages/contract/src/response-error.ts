/** An answer that the contract does not declare, one that `unwrap` found not to be 2xx, or a stream that failed. */
export class ResponseError extends Error {
  override readonly name = "ResponseError";
  declare readonly status: number;
  /** Parsed where it is JSON, and otherwise its text. */
  declare readonly body: unknown;
  declare readonly headers: Headers;

  constructor(message: string, { status, headers }: { status: number; headers: Headers }, body: unknown) {
    const said = (body as { message?: unknown } | null | undefined)?.message;
    super(said ? `${message}: ${[said].flat().join("; ")}` : message);
    Object.assign(this, { status, headers, body });
  }
}
