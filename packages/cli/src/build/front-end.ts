import { existsSync } from "node:fs";
import { cp } from "node:fs/promises";
import { join } from "node:path";
import type { BuildConfig, BunPlugin } from "bun";
import { CliError } from "../errors.ts";
import type { FrontEndSource } from "../project/layout.ts";
import { loadVite, type ViteSource } from "../project/vite.ts";
import { bundle } from "./bundle.ts";

interface FrontEndPlan {
  readonly root: string;
  readonly outdir: string;
  readonly base: string | undefined;
  readonly sourcemap: boolean;
}

/** The `[serve.static]` table of bunfig.toml. */
interface StaticSettings {
  plugins?: string | string[];
  env?: BuildConfig["env"];
  define?: Record<string, string>;
}

export function buildFrontEnd(source: FrontEndSource, plan: FrontEndPlan): Promise<void> {
  return source.kind === "vite" ? buildWithVite(source, plan) : buildWithBun(source.folder, plan);
}

async function buildWithBun(folder: string, { root, outdir, base = "/", sourcemap }: FrontEndPlan): Promise<void> {
  // Bun's development server reads these by itself, and its bundler does not.
  const bunfig = join(root, "bunfig.toml");
  const settings: StaticSettings = (existsSync(bunfig) && (await import(bunfig)).default.serve?.static) || {};
  const plugins = [settings.plugins ?? []].flat().map((name) => loadPlugin(name, root));

  if (existsSync(join(folder, "public")))
    await cp(join(folder, "public"), outdir, { recursive: true, dereference: true });
  const hashed = "assets/[name]-[hash].[ext]";
  const config: BuildConfig = {
    entrypoints: [join(folder, "index.html")],
    outdir,
    target: "browser",
    minify: true,
    splitting: true,
    sourcemap: sourcemap ? "linked" : "none",
    // Relative URLs would break on a deep link such as /posts/7.
    publicPath: base.replace(/\/?$/, "/"),
    naming: { entry: "[name].[ext]", chunk: hashed, asset: hashed },
    env: settings.env ?? "disable",
    define: { "process.env.NODE_ENV": '"production"', ...settings.define },
    jsx: { development: false },
    plugins: await Promise.all(plugins),
  };
  await bundle(
    "front end",
    config,
    "Mend the path, or install the package. Write a file's path as relative: ./logo.svg.",
  );
}

async function loadPlugin(name: string, root: string): Promise<BunPlugin> {
  try {
    return (await import(Bun.resolveSync(name, root))).default;
  } catch (error) {
    throw new CliError(
      "DWEX_CLI_BUILD_FAILED",
      `The plugin ${name}, named in bunfig.toml, could not be loaded: ${(error as Error).message}`,
      "Install it, or take it out of [serve.static].",
    );
  }
}

async function buildWithVite(source: ViteSource, { outdir, base, sourcemap }: FrontEndPlan): Promise<void> {
  const { vite, settings } = await loadVite(source, base);
  const build = { outDir: outdir, emptyOutDir: false, reportCompressedSize: false, ...(sourcemap && { sourcemap }) };
  try {
    await vite.build({ ...settings, logLevel: "warn", build });
  } catch (error) {
    throw new CliError(
      "DWEX_CLI_BUILD_FAILED",
      `Vite could not build the front end.\n\n${(error as Error).message}`,
      "Mend what is shown above, and build again.",
    );
  }
}
