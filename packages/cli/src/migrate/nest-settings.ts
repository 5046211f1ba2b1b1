import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { JsonFile } from "../source/json-file.ts";
import { lineAt } from "../source/text-file.ts";
import type { Finding } from "./rewrite.ts";

interface NestCli {
  readonly sourceRoot?: string;
  readonly entryFile?: string;
  readonly projects?: object;
  readonly compilerOptions?: { readonly assets?: unknown[]; readonly plugins?: unknown[] };
}

/** What nest-cli.json says of the entry, and what else it asks for that a build with Dwex does not do. */
export function readNestSettings(root: string): { entry: string; findings: Finding[] } {
  const path = join(root, "nest-cli.json");
  if (!existsSync(path)) return { entry: "src/main.ts", findings: [] };
  const { value, text } = new JsonFile<NestCli>(path);
  const { sourceRoot = "src", entryFile = "main", projects = {}, compilerOptions = {} } = value;
  const concerns = {
    projects: Object.keys(projects).length > 0 && "Build and run each further app with its own --entry.",
    assets: compilerOptions.assets?.length && "Ship these with 'dwex build --asset', and find them with shippedPath().",
    plugins:
      compilerOptions.plugins?.length && "Compiler plugins do not run. Write out the decorators that they added.",
  };
  const findings = Object.entries(concerns).flatMap(([key, advice]) =>
    advice ? { path, line: lineAt(text, text.indexOf(`"${key}"`)), text: advice } : [],
  );
  return { entry: posix.join(sourceRoot, `${entryFile}.ts`), findings };
}
