import { globSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { Mistake } from "@dwex/core";
import { decodeText, listOf } from "@dwex/core/internal";
import { type DocumentNode, parse, Source } from "graphql";
import { mistake } from "../errors.ts";
import type { GqlModuleOptions } from "../options.ts";

/** The documents of `typeDefs` and `typePaths`. Each is parsed alone, so that an error names its file and line. */
export async function readTypeDefs(
  { typeDefs, typePaths }: GqlModuleOptions,
  mistakes: Mistake[],
): Promise<DocumentNode[]> {
  const documents: DocumentNode[] = [];
  const add = (name: string, content: string | Uint8Array): void => {
    try {
      const text = typeof content === "string" ? content : decodeText(content);
      if (text.includes("\0")) throw new Error("seems to be UTF-16 with no byte-order mark");
      if (/^[^\S\r\n]*[^#\s]/m.test(text)) documents.push(parse(new Source(text, name)));
    } catch (error) {
      const isSyntax = (error as Error).name === "GraphQLError";
      const [what, solution] = isSyntax
        ? [String(error), "Mend that line."]
        : [`${name} ${(error as Error).message}.`, "Save it as UTF-8."];
      mistakes.push(mistake("DWEX_GRAPHQL_SCHEMA", what, solution));
    }
  };
  for (const text of listOf(typeDefs)) add("typeDefs", text);
  const paths = new Set(listOf(typePaths).flatMap((pattern) => matching(pattern, mistakes)));
  for (const path of paths) add(path, await Bun.file(path).bytes());
  return documents;
}

function matching(pattern: string, mistakes: Mistake[]): string[] {
  const isForeign = (path: string): boolean => path.includes("node_modules") && !pattern.includes("node_modules");
  // `exclude` spares the walk through those folders, and the filter makes sure.
  const found = globSync(pattern, { exclude: isForeign }).filter((path) => !isForeign(path) && isFile(path));
  if (found.length === 0) {
    const what = `No file matches ${pattern} in typePaths.`;
    mistakes.push(mistake("DWEX_GRAPHQL_SCHEMA", what, `Mend the pattern, which is relative to ${process.cwd()}.`));
  }
  return found.map((path) => resolve(path)).sort();
}

/** A glob also finds folders, and the dangling links that editors leave as locks. */
const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() === true;
