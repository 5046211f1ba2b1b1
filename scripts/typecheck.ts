// Runs tsc on the packages' source, and on each app under its own settings.
import { $ } from "bun";
import { find, root } from "./workspace.ts";

for (const project of [...find("tsconfig.json"), ...find("apps/*/tsconfig.json")]) {
  const { exitCode } = await $`bun --bun tsc -p ${project}`.cwd(root).nothrow();
  if (exitCode !== 0) process.exitCode = 1;
}
