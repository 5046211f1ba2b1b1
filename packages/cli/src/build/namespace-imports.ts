import type { Node, Program } from "@babel/types";
import type { BunPlugin } from "bun";
import { typesInSignature } from "../source/decorated-types.ts";
import { descendants, nameOf, parseSource } from "../source/syntax.ts";

/**
 * Bun's bundler makes no object for `import * as dto` where only decorator metadata reads it, so `dto.NewUser` would
 * be recorded as `Object`, and its schema not enforced. A use as a value, after the file's last line, keeps the object.
 */
export const keepNamespaces: BunPlugin = {
  name: "dwex-namespace-imports",
  setup(build) {
    build.onLoad({ filter: /\.[cm]?tsx?$/ }, async ({ path, loader }) => {
      const text = await Bun.file(path).text();
      const names = text.includes("@") && /\*\s*as\b/.test(text) ? namespacesInMetadata(text, path) : [];
      if (names.length === 0) return undefined;
      return { contents: `${text}\n;globalThis[Symbol.for("dwex.namespaces")] = [${names}];`, loader };
    });
  },
};

function namespacesInMetadata(text: string, path: string): string[] {
  const program = parsed(text, path);
  if (!program) return [];
  const named = new Set([...descendants(program)].flatMap(({ node }) => typesInSignature(node)).map(rootOf));
  return program.body
    .flatMap((each) => (each.type === "ImportDeclaration" && each.importKind !== "type" ? each.specifiers : []))
    .filter(({ type, local }) => type === "ImportNamespaceSpecifier" && named.has(local.name))
    .map(({ local }) => local.name);
}

/** A file with a syntax error is the bundler's to report. */
function parsed(text: string, path: string): Program | undefined {
  try {
    return parseSource(text, path);
  } catch {
    return undefined;
  }
}

function rootOf(name: Node): string | undefined {
  return name.type === "TSQualifiedName" ? rootOf(name.left) : nameOf(name);
}
