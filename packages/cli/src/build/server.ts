import { readdir } from "node:fs/promises";
import { join, relative, resolve } from "node:path";
import type { Build, BuildConfig } from "bun";
import { bundle } from "./bundle.ts";
import { keepNamespaces } from "./namespace-imports.ts";

export interface ServerPlan {
  readonly entry: string;
  /** Holds what is shipped. */
  readonly folder: string;
  /** From a path in the project to its path in `folder`. */
  readonly shipped: Readonly<Record<string, string>>;
  readonly external: string[];
}

const ADVICE = "Mend the import or install the package. If it is one that is never loaded, pass --external <package>.";

/**
 * Bun gives an imported file a path that holds only in the bundle's own folder, so each is marked and then anchored.
 * The mark is as long as what replaces it, which keeps the source map true.
 */
const MARK = "__DWEX_BUNDLED__/";

function settings({ entry, shipped, external }: ServerPlan): BuildConfig {
  const places = Object.entries(shipped).map(
    ([from, to]) => `${JSON.stringify(from)}:import.meta.dir+${JSON.stringify(`/${to}`)}`,
  );
  return {
    entrypoints: [entry],
    target: "bun",
    external,
    plugins: [keepNamespaces],
    sourcemap: "linked",
    // Wiring errors, logs and OpenAPI schemas are all named after classes.
    minify: { whitespace: true, syntax: true, identifiers: false, keepNames: true },
    // Bun would fix it at build time, and one build should serve every environment.
    define: { "process.env.NODE_ENV": "process.env.NODE_ENV" },
    // Core's shippedPath() reads this.
    banner: `process.env.NODE_ENV??="production";globalThis[Symbol.for("dwex.shipped")]={${places}};`,
  };
}

/** Writes main.js into the plan's folder, to be moved to `destination`. */
export async function bundleServer(plan: ServerPlan, destination: string): Promise<void> {
  const naming = { entry: "main.js", asset: "shipped/[name]-[hash].[ext]" };
  await bundle("server", { ...settings(plan), outdir: plan.folder, naming, publicPath: MARK }, ADVICE);
  const main = Bun.file(join(plan.folder, "main.js"));
  await main.write((await main.text()).replaceAll(`"${MARK}`, 'import.meta.dir+"/').replace(`=${MARK}`, "="));
  const file = Bun.file(join(plan.folder, "main.js.map"));
  const map: { sources: string[] } = await file.json();
  map.sources = map.sources.map((source) => relative(destination, resolve(plan.folder, source)));
  await file.write(JSON.stringify(map));
}

/** Gives the executable's path, which on Windows is `outfile` with ".exe". */
export async function compileServer(plan: ServerPlan, outfile: string, target: string | undefined): Promise<string> {
  const compile = {
    outfile,
    assets: (await readdir(plan.folder)).map((name) => join(plan.folder, name)),
    // A bunfig.toml where it happens to be started would preload that project's scripts.
    autoloadBunfig: false,
    autoloadPackageJson: plan.external.length > 0,
    ...(target && { target: target as Build.CompileTarget }),
  };
  // Bytecode spares each start the parsing. Bun would choose CommonJS for it, which has no top-level await.
  const { outputs } = await bundle("server", { ...settings(plan), compile, bytecode: true, format: "esm" }, ADVICE);
  return outputs.find(({ kind }) => kind === "entry-point")?.path ?? outfile;
}
