import { onRequest } from "../measure/run.ts";
import { geometricMean } from "../measure/statistics.ts";
import { measureThroughput } from "../measure/throughput.ts";
import { atLeast, figureOf } from "../report/results.ts";
import { dwex, NEST_SERVERS, nest, peer, type Settings } from "../servers/contenders.ts";
import { middlewareWorkloads } from "../workloads/api.ts";
import type { Suite } from "./suite.ts";

const rows = middlewareWorkloads.map((workload) => workload.name);
const settings: Settings = { MIDDLEWARE: "on" };

export const middleware: Suite = {
  name: "middleware",
  rows,
  async measure(run) {
    const contenders = [
      dwex({ ...settings, SITE_ROOT: run.scratch.site() }),
      peer("elysia", settings),
      peer("bun", settings),
      peer("hono", settings),
      ...NEST_SERVERS.map((server) => onRequest(nest(server, run.scratch, settings))),
    ];
    const title = "API behind CORS, security headers and one middleware";
    const table = await measureThroughput(run, title, contenders, middlewareWorkloads);

    const overElysia = (row: string): number => figureOf(table, row, "dwex") / figureOf(table, row, "elysia");
    return {
      tables: [table],
      targets: [
        atLeast(1, "middleware, geometric mean / Elysia", geometricMean(rows.map(overElysia))),
        ...rows.map((row) => atLeast(1, `middleware ${row} / Elysia`, overElysia(row))),
      ],
    };
  },
};
