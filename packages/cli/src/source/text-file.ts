import { isUtf8 } from "node:buffer";
import { chmodSync, mkdirSync, readFileSync, realpathSync, renameSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { CliError } from "../errors.ts";

/** A file's text, and the way to write an edit of it as the file was saved. */
export interface TextFile {
  readonly path: string;
  /** Without a byte-order mark. Line ends are as they were. */
  readonly text: string;
  readonly newline: string;
  encode(text: string): Buffer;
}

const BOM = "\uFEFF";

export function readTextFile(path: string): TextFile {
  const bytes = readFileSync(path);
  const mark = bytes.subarray(0, 2).toString("hex");
  const isWide = mark === "fffe" || mark === "feff";
  if (
    isWide
      ? bytes.length % 2 === 1 || bytes.subarray(2, 4).toString("hex") === "0000"
      : bytes.subarray(0, 4).includes(0)
  )
    throw new CliError(
      "DWEX_CLI_BAD_FILE",
      `${path} is UTF-32, UTF-16 with no byte-order mark, or not text.`,
      "Save it as UTF-8.",
    );
  // Latin-1 carries the bytes of any code page through unchanged, and what is added is ASCII.
  const encoding = isWide ? "utf16le" : isUtf8(bytes) ? "utf8" : "latin1";
  const ordered = (buffer: Buffer): Buffer => (mark === "feff" ? buffer.swap16() : buffer);
  const whole = ordered(bytes).toString(encoding);
  const lead = whole.startsWith(BOM) ? BOM : "";
  return {
    path,
    text: whole.slice(lead.length),
    newline: /\r\n|\n|\r/.exec(whole)?.[0] ?? "\n",
    encode: (text) => ordered(Buffer.from(lead + text, encoding)),
  };
}

/** By way of a copy, so that a full disk leaves the file as it was. */
export function rewriteTextFile(file: TextFile, text: string): void {
  const real = realpathSync(file.path);
  const partial = `${real}.${process.pid}.partial`;
  writeFileSync(partial, file.encode(text));
  chmodSync(partial, statSync(real).mode);
  renameSync(partial, real);
}

export function createTextFile(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { flag: "wx" });
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n|\n|\r/).length;
}
