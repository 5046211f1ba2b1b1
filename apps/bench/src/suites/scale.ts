import { ASSET } from "../fixtures/site.ts";
import { measureStart } from "../measure/start-time.ts";
import { measureThroughput } from "../measure/throughput.ts";
import { atLeast, atMost, figureOf, type Table } from "../report/results.ts";
import { dwex } from "../servers/contenders.ts";
import { paramsWorkload } from "../workloads/api.ts";
import { staticWorkloads } from "../workloads/static.ts";
import type { Suite } from "./suite.ts";

const loadRows = ["params", "asset", "spa"];

export const scale: Suite = {
  name: "scale",
  rows: [...loadRows, "start"],
  async measure(run) {
    const root = run.scratch.site();
    const large = [
      { ...dwex({ SITE_ROOT: root, OTHER_ROUTES: "2000" }), name: "dwex-2k-routes" },
      { ...dwex({ SITE_ROOT: run.scratch.site(50_000) }), name: "dwex-50k-files" },
    ];
    const contenders = [dwex({ SITE_ROOT: root }), ...large];
    const workloads = [paramsWorkload, ...staticWorkloads(root)].filter(({ name }) => loadRows.includes(name));
    const requests = await measureThroughput(run, "Many routes and many files", contenders, workloads);
    // The first request is for a file, so that a scan put off until then still counts.
    const first = { call: { path: ASSET }, expected: { status: 200, type: "text/css" } };
    const starts = await measureStart(run, "Start with many routes and many files", [
      { name: "start", contenders, first },
    ]);

    const overSmall = (table: Table, row: string, name: string): number =>
      figureOf(table, row, name) / figureOf(table, row, "dwex");
    return {
      tables: [requests, starts],
      targets: large.flatMap(({ name }) => [
        ...loadRows.map((row) => atLeast(0.95, `${name} ${row} / the small case`, overSmall(requests, row, name))),
        // "No slower" gets the same 5% as the requests do, or two equal starts would miss half the time.
        atMost(1.05, `${name} start / the small case`, overSmall(starts, "start", name)),
      ]),
    };
  },
};
