import { relative } from "node:path";
import type { BuildConfig, BuildOutput } from "bun";
import { CliError } from "../errors.ts";

type Log = BuildOutput["logs"][number];

/** Runs Bun's bundler, and reports what it says by file and line. */
export async function bundle(what: string, config: BuildConfig, adviceOnImports: string): Promise<BuildOutput> {
  const output = await Bun.build({ ...config, throw: false });
  if (output.success) {
    for (const log of output.logs) console.warn(describe(log));
    return output;
  }
  const isUnresolved = output.logs.some(({ name }) => name === "ResolveMessage");
  throw new CliError(
    "DWEX_CLI_BUILD_FAILED",
    [`The ${what} could not be built.`, ...output.logs.map(describe)].join("\n\n"),
    isUnresolved ? adviceOnImports : "Mend what is shown above, and build again.",
  );
}

function describe({ position, message }: Log): string {
  if (!position) return message;
  const place = relative(process.cwd(), position.file) + (position.line > 0 ? `:${position.line}` : "");
  return `${place}: ${message}\n  ${position.lineText.trim().slice(0, 200)}`.trimEnd();
}
