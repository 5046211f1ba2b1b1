import { typesInSignature } from "../source/decorated-types.ts";
import { nameOf, spanOf } from "../source/syntax.ts";
import { counterpartOf } from "./counterparts.ts";
import type { LocalTypes } from "./local-types.ts";
import type { Rewrite } from "./rewrite.ts";

/**
 * Bun keeps an import that a decorated signature names, for its metadata, and every re-export. Where that is only a
 * type there is nothing to link to, and the file fails to load.
 */
export function markTypeImports(rewrite: Rewrite, types: LocalTypes): void {
  const { edits, path } = rewrite;
  const kept = new Set(rewrite.nodes.flatMap(({ node }) => typesInSignature(node)).map(nameOf));
  const isOwnType = (source: string, name: string): boolean =>
    !counterpartOf(source, name) && types.isType(source, name, path);

  for (const statement of rewrite.program.body) {
    if (statement.type !== "ExportNamedDeclaration" || statement.exportKind === "type") continue;
    for (const each of statement.specifiers) {
      if (each.type !== "ExportSpecifier" || each.exportKind === "type") continue;
      const local = nameOf(each.local) as string;
      if (!statement.source) kept.add(local);
      else if (isOwnType(statement.source.value, local)) edits.appendLeft(spanOf(each)[0], "type ");
    }
  }
  for (const { specifiers, source, importKind } of rewrite.imports) {
    for (const each of importKind === "type" ? [] : specifiers.filter(({ local }) => kept.has(local.name))) {
      const isMarkable =
        each.type === "ImportSpecifier" ? each.importKind !== "type" : each.type === "ImportDefaultSpecifier";
      if (
        !isMarkable ||
        !isOwnType(source.value, each.type === "ImportSpecifier" ? (nameOf(each.imported) as string) : "default")
      )
        continue;
      if (each.type === "ImportSpecifier" || specifiers.length === 1) edits.appendLeft(spanOf(each)[0], "type ");
      else rewrite.report(each, `${each.local.name} is only a type. Give it an 'import type' of its own.`);
    }
  }
}
