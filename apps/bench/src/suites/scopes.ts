import { measureThroughput } from "../measure/throughput.ts";
import { atLeast, figureOf } from "../report/results.ts";
import { dwex } from "../servers/contenders.ts";
import { scopeWorkloads } from "../workloads/scopes.ts";
import type { Suite } from "./suite.ts";

export const scopes: Suite = {
  name: "scopes",
  rows: scopeWorkloads.map((workload) => workload.name),
  async measure(run) {
    const contender = dwex({ SITE_ROOT: run.scratch.site() }, "scopes-main.ts");
    const table = await measureThroughput(run, "Request scope", [contender], scopeWorkloads);
    const ratio = figureOf(table, "scoped", "dwex") / figureOf(table, "singleton", "dwex");
    return { tables: [table], targets: [atLeast(0.85, "request-scoped / singleton", ratio)] };
  },
};
