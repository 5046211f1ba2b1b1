import { join } from "node:path";
import type { Call } from "../workloads/workload.ts";
import { spawnPinned } from "./server-process.ts";

export interface Load {
  url: string;
  /** One call is repeated; several are drawn from at random. */
  calls: readonly Call[];
  connections: number;
  seconds: number;
  core: number;
}

export interface WrkSummary {
  requests: number;
  bytes: number;
  seconds: number;
  p99Ms: number;
  /** Answers with a status of 400 or more. */
  errorStatuses: number;
  socketErrors: number;
}

export function parseWrkOutput(output: string): WrkSummary {
  const line = output.split("\n").findLast((text) => text.startsWith("{"));
  if (!line) throw new Error(`wrk gave no summary. It printed:\n${output}`);
  return JSON.parse(line) as WrkSummary;
}

function scriptArguments({ method = "GET", path, headers = {}, body = "" }: Call): string[] {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
  return [method, path, lines.join("\n"), body];
}

export async function runWrk({ url, calls, connections, seconds, core }: Load): Promise<WrkSummary> {
  const flags = [
    "-t1",
    `-c${connections}`,
    `-d${seconds}s`,
    "--timeout",
    "10s",
    "-s",
    join(import.meta.dir, "wrk.lua"),
  ];
  const command = ["wrk", ...flags, url, "--", ...calls.flatMap(scriptArguments)];
  const child = spawnPinned(command, core, calls.length > 1 ? { WRK_MIXED: "on" } : {});
  return parseWrkOutput(await new Response(child.stdout).text());
}
