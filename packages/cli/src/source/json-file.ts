import { applyEdits, modify, type ParseError, parse, printParseErrorCode } from "jsonc-parser";
import { CliError } from "../errors.ts";
import { lineAt, readTextFile, type TextFile } from "./text-file.ts";

/** A package.json or tsconfig.json, edited in place so that its comments and layout stay. */
export class JsonFile<Shape> {
  readonly file: TextFile;
  /** As it was read. */
  readonly value: Shape;
  text: string;

  constructor(path: string) {
    this.file = readTextFile(path);
    this.text = this.file.text;
    const errors: ParseError[] = [];
    this.value = parse(this.text, errors, { allowTrailingComma: true });
    const [first] = errors;
    if (first || typeof this.value !== "object" || this.value === null || Array.isArray(this.value)) {
      const why = first ? printParseErrorCode(first.error) : "it is not an object";
      const place = `${path}:${lineAt(this.text, first?.offset ?? 0)}`;
      throw new CliError("DWEX_CLI_BAD_FILE", `${place} is not valid JSON (${why}).`, "Mend it, and run this again.");
    }
  }

  /** `undefined` removes the key. */
  set(path: string[], value: unknown): void {
    const present = path.reduce((parent, key) => parent?.[key], parse(this.text));
    if (Bun.deepEquals(present, value)) return;
    const indent = /^[ \t]+(?=")/m.exec(this.text)?.[0] ?? "  ";
    const formattingOptions = { insertSpaces: indent[0] === " ", tabSize: indent.length, eol: this.file.newline };
    this.text = applyEdits(this.text, modify(this.text, path, value, { formattingOptions }));
  }
}
