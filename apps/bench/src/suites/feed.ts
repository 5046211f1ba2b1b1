import { join } from "node:path";
import { $ } from "bun";
import { PACKAGE_ROOT } from "../fixtures/scratch.ts";
import { isRowChosen, type Run } from "../measure/run.ts";
import type { Contender } from "../measure/server-process.ts";
import { measureThroughput } from "../measure/throughput.ts";
import { atLeast, figureOf } from "../report/results.ts";
import type { Workload } from "../workloads/workload.ts";
import type { Suite } from "./suite.ts";

const CONDUIT = join(PACKAGE_ROOT, "../conduit");

/** Each gives a full page of 20 at both sizes. */
const PATHS = {
  "own-feed": "/api/articles/feed",
  "global-feed": "/api/articles",
  "tag-feed": "/api/articles?tag=tag-3",
};

/** Conduit on a database of its own, and the token of a reader who follows 40 of its 200 authors. */
async function conduit(run: Run, name: string, articles: number, secret: string): Promise<[Contender, string]> {
  run.progress(`Conduit: writing ${articles} articles`);
  const env = { DATA_DIR: join(run.scratch.folder, name), JWT_SECRET: secret, SAMPLE_CONTENT: "false" };
  const token = await $`${process.execPath} scripts/fill.ts ${articles}`
    .cwd(CONDUIT)
    .env({ ...process.env, ...env })
    .text();
  const command = [process.execPath, `--cwd=${CONDUIT}`, "src/main.ts"];
  return [{ name, server: "dwex", launch: async () => ({ command, env }) }, token.trim()];
}

export const feed: Suite = {
  name: "feed",
  rows: Object.keys(PATHS),
  async measure(run) {
    const chosen = Object.entries(PATHS).filter(([row]) => isRowChosen(run, row));
    if (chosen.length === 0 || run.options.servers?.includes("dwex") === false) return { tables: [], targets: [] };
    const secret = crypto.randomUUID();
    const [small] = await conduit(run, "1k-articles", 1000, secret);
    const [large, token] = await conduit(run, "100k-articles", 100_000, secret);
    const workloads = chosen.map(
      ([name, path]): Workload => ({
        name,
        call: { path, headers: { authorization: `Token ${token}` } },
        expected: { status: 200, type: "application/json" },
        proofs: [{ call: { path, headers: { authorization: `Token ${token}x` } }, expected: { status: 401 } }],
      }),
    );
    const table = await measureThroughput(run, "Conduit's feeds", [small, large], workloads);
    const ratio = (row: string): number => figureOf(table, row, large.name) / figureOf(table, row, small.name);
    return {
      tables: [table],
      targets: chosen.map(([row]) => atLeast(0.8, `${row} at 100,000 articles / at 1,000`, ratio(row))),
    };
  },
};
