import { dirname } from "node:path";
import type { InlineConfig } from "vite";
import type { FrontEndSource } from "./layout.ts";
import { assertInstalled } from "./packages.ts";

export type ViteSource = Extract<FrontEndSource, { kind: "vite" }>;

/** The project's own Vite, and the settings that point it at the front end. */
export async function loadVite(
  { folder, config }: ViteSource,
  base: string | undefined,
): Promise<{ vite: typeof import("vite"); settings: InlineConfig }> {
  assertInstalled("vite", dirname(config));
  const vite = await import(Bun.resolveSync("vite", dirname(config)));
  // A plugin, because an inline `root` would overrule the one in the user's config.
  const defaultRoot = { name: "dwex:root", config: ({ root }: InlineConfig) => ({ root: root ?? folder }) };
  return { vite, settings: { configFile: config, clearScreen: false, plugins: [defaultRoot], ...(base && { base }) } };
}
