import { LARGE_FILE_BYTES } from "../fixtures/site.ts";
import { onRequest } from "../measure/run.ts";
import { measureThroughput } from "../measure/throughput.ts";
import { atLeast, atMost, figureOf } from "../report/results.ts";
import { dwex, nginx, peer } from "../servers/contenders.ts";
import { staticWorkloads } from "../workloads/static.ts";
import type { Suite } from "./suite.ts";

export const staticFiles: Suite = {
  name: "static",
  rows: ["asset", "spa", "bundle", "bundle-plain", "large"],
  async measure(run) {
    const root = run.scratch.site();
    const settings = { SITE_ROOT: root };
    const contenders = [
      dwex(settings),
      nginx(run.scratch, root),
      peer("elysia", settings),
      peer("bun", settings),
      onRequest(peer("hono", settings)),
    ];
    const table = await measureThroughput(run, "Static files", contenders, staticWorkloads(root));

    const over = (row: string, server: string): number => figureOf(table, row, "dwex") / figureOf(table, row, server);
    // Holding even one copy of the file would add twice the limit.
    const addedMb = figureOf(table, "large", "dwex", "peakMb") - figureOf(table, "asset", "dwex", "warmUpPeakMb");
    return {
      tables: [table],
      targets: [
        ...["asset", "spa"].map((row) => atLeast(1.3, `static ${row} / nginx`, over(row, "nginx"))),
        ...["bundle", "bundle-plain", "large"].map((row) => atLeast(0.9, `static ${row} / nginx`, over(row, "nginx"))),
        ...["asset", "spa", "bundle"].map((row) => atLeast(2.5, `static ${row} / Elysia`, over(row, "elysia"))),
        atMost(0.5, "memory added by large downloads / the file's size", addedMb / (LARGE_FILE_BYTES / 1e6)),
      ],
    };
  },
};
