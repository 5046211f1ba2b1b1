import { lineAt, type TextFile } from "../source/text-file.ts";
import { moveBootstrap } from "./bootstrap.ts";
import { packageOf } from "./destinations.ts";
import { moveImports } from "./imports.ts";
import type { LocalTypes } from "./local-types.ts";
import { type Finding, Rewrite } from "./rewrite.ts";
import { mendSignatures } from "./signatures.ts";
import { markTypeImports } from "./type-imports.ts";

export interface SourceResult {
  readonly text: string;
  /** At their lines in the text that was given. */
  readonly findings: readonly Finding[];
  /** Those that the text that was given refers to. */
  readonly packages: readonly string[];
}

/** Migrating the result again changes nothing, and reports what is left at its new lines. */
export function migrateSource({ path, text, newline }: Omit<TextFile, "encode">, types: LocalTypes): SourceResult {
  let rewrite: Rewrite;
  try {
    rewrite = new Rewrite(path, text, newline);
  } catch (error) {
    const { pos = 0, message } = error as Error & { pos?: number };
    const why = message.replace(/\.? \(\d+:\d+\)$/, "");
    const finding = {
      path,
      line: lineAt(text, pos),
      text: `The file could not be read (${why}), and was left as it is.`,
    };
    return { text, findings: [finding], packages: text.match(/@nestjs\/[\w.-]+/g) ?? [] };
  }
  moveBootstrap(rewrite);
  mendSignatures(rewrite);
  markTypeImports(rewrite, types);
  moveImports(rewrite);
  const packages = rewrite.nodes.flatMap(({ node }) => (node.type === "StringLiteral" ? packageOf(node.value) : []));
  return { text: rewrite.edits.toString(), findings: rewrite.findings, packages };
}
