// Rewrites src/migrate/dwex-exports.ts from the packages' own index files. Run it when one gains or loses an export.
// The list is a file because migrate-from-nest runs before those packages are installed.
import { join } from "node:path";
import { DwexApplication, DwexApplicationContext } from "@dwex/core";
import { DESTINATIONS } from "../src/migrate/destinations.ts";
import { nameOf, parseSource } from "../src/source/syntax.ts";

/** What a package such as "@dwex/websockets/socket.io" exports, with "type " before each name that is only a type. */
export async function exportsOf(specifier: string): Promise<string[]> {
  const [, name = "", ...rest] = specifier.split("/");
  const folder = join(import.meta.dir, "../..", name);
  const { exports } = await Bun.file(join(folder, "package.json")).json();
  const path = join(folder, exports[[".", ...rest].join("/")]);
  return parseSource(await Bun.file(path).text(), path)
    .body.filter((statement) => statement.type === "ExportNamedDeclaration")
    .flatMap(({ specifiers, exportKind }) =>
      specifiers.map((each) => {
        const isType = exportKind === "type" || ("exportKind" in each && each.exportKind === "type");
        return `${isType ? "type " : ""}${nameOf(each.exported)}`;
      }),
    )
    .sort();
}

export function appMethods(): string[] {
  const own = [DwexApplication, DwexApplicationContext].flatMap((type) => Object.getOwnPropertyNames(type.prototype));
  return [...new Set(own)].filter((name) => name !== "constructor" && name !== "start").sort();
}

function words(names: string[]): string {
  return `\`\n${(names.join(" ").match(/\S.{0,112}(?= |$)/g) ?? []).map((line) => `      ${line}\n`).join("")}    \``;
}

if (import.meta.main) {
  const specifiers = new Set(Object.values(DESTINATIONS).flatMap(({ packages = [] }) => packages));
  const entries: string[] = [];
  for (const specifier of [...specifiers].sort()) {
    const names = await exportsOf(specifier);
    const types = names.filter((name) => name.startsWith("type ")).map((name) => name.slice("type ".length));
    const values = names.filter((name) => !name.startsWith("type "));
    entries.push(`  "${specifier}": {\n    values: ${words(values)},\n    types: ${words(types)},\n  },`);
  }
  const text = `// Written by scripts/list-exports.ts.

export const DWEX_EXPORTS: Record<string, { readonly values: string; readonly types: string }> = {
${entries.join("\n")}
};

export const APP_METHODS: string = ${words(appMethods()).replace(/^ {4}/gm, "")};
`;
  await Bun.write(join(import.meta.dir, "../src/migrate/dwex-exports.ts"), text);
}
