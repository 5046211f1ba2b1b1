import { abortRequests } from "../measure/aborted-requests.ts";
import { checkWorkload } from "../measure/check-answer.ts";
import { memoryMb } from "../measure/process-usage.ts";
import { chooseContenders, onRequest, type Run } from "../measure/run.ts";
import { type Contender, startServer } from "../measure/server-process.ts";
import { median } from "../measure/statistics.ts";
import { runWrk } from "../measure/wrk.ts";
import { atMost, type Figure, figureOf, type Table } from "../report/results.ts";
import { dwex, peer } from "../servers/contenders.ts";
import { apiWorkloads } from "../workloads/api.ts";
import { staticWorkloads } from "../workloads/static.ts";
import type { Call } from "../workloads/workload.ts";
import type { Suite } from "./suite.ts";

const PARTS = 5;
const SAMPLE_MS = 250;
const partName = (part: number): string => `part ${part} of ${PARTS}`;

/** Each is new every time, so that a cache keyed by path would grow without end. */
const UNSEEN_PATHS: readonly Call[] = [
  { path: "/assets/chunk-{random}.js" },
  { path: "/api/missing-{random}" },
  { path: "/orders/{random}/edit", headers: { accept: "text/html" } },
  { path: "/api/users/{random}?fields=name" },
];

async function soakServer(run: Run, contender: Contender): Promise<Figure[]> {
  const { connections, soakSeconds } = run.options;
  const workloads = [...apiWorkloads, ...staticWorkloads(run.scratch.site())];
  await using server = await startServer(contender, run.cores.server);
  for (const workload of workloads) await checkWorkload(server, workload);

  run.progress(`Soak: ${server.name} for ${soakSeconds} s`);
  const calls = [...workloads.filter((workload) => !workload.download).map(({ call }) => call), ...UNSEEN_PATHS];
  const finished = new AbortController();
  const sampleMemory = async (): Promise<number[]> => {
    const sizes: number[] = [];
    for (; !finished.signal.aborted; await Bun.sleep(SAMPLE_MS)) sizes.push(memoryMb([server.pid], "VmRSS"));
    return sizes;
  };
  const [summary, aborted, sizes] = await Promise.all([
    runWrk({ url: server.url, calls, connections, seconds: soakSeconds, core: run.cores.load }).finally(() =>
      finished.abort(),
    ),
    abortRequests(server.url, finished.signal),
    sampleMemory(),
  ]);

  for (const workload of workloads) await checkWorkload(server, workload);
  const count = (value: number): string => value.toLocaleString("en-US");
  run.note(
    `Soak: in ${soakSeconds} s ${server.name} answered ${count(summary.requests)} requests, ` +
      `with ${count(aborted)} more aborted and ${count(summary.socketErrors)} socket errors.`,
  );
  return Array.from({ length: PARTS }, (_, part) => {
    const samples = sizes.slice((part * sizes.length) / PARTS, ((part + 1) * sizes.length) / PARTS);
    return { row: partName(part + 1), server: server.name, value: median(samples), samples };
  });
}

export const soak: Suite = {
  name: "soak",
  rows: [],
  onRequest: true,
  async measure(run) {
    const settings = { SITE_ROOT: run.scratch.site() };
    const table: Table = { title: "Soak", unit: "resident MB", better: "lower", figures: [] };
    for (const contender of chooseContenders(run, [dwex(settings), onRequest(peer("elysia", settings))])) {
      table.figures.push(...(await soakServer(run, contender)));
    }
    // The first part is the heap finding its working size.
    const growth = figureOf(table, partName(PARTS), "dwex") / figureOf(table, partName(2), "dwex");
    return { tables: [table], targets: [atMost(1.05, "memory in the soak's last fifth / in its second", growth)] };
  },
};
