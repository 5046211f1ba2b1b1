import { afterAll, test } from "bun:test";
import { Scratch } from "../../fixtures/scratch.ts";
import { checkWorkload } from "../../measure/check-answer.ts";
import { startServer } from "../../measure/server-process.ts";
import { largeDwexApp } from "../../suites/start.ts";
import { apiWorkloads, lastRoute, middlewareWorkloads } from "../../workloads/api.ts";
import { scopeWorkloads } from "../../workloads/scopes.ts";
import { staticWorkloads } from "../../workloads/static.ts";
import { dwex } from "../contenders.ts";

const scratch = new Scratch();
const SITE_ROOT = scratch.site();

afterAll(() => scratch.remove());

test.each([
  ["the API", dwex({ SITE_ROOT }), apiWorkloads],
  ["the API behind middleware", dwex({ SITE_ROOT, MIDDLEWARE: "on" }), middlewareWorkloads],
  ["request scope", dwex({ SITE_ROOT }, "scopes-main.ts"), scopeWorkloads],
  ["static files", dwex({ SITE_ROOT }), staticWorkloads(SITE_ROOT)],
  ["2,000 routes", dwex({ SITE_ROOT, OTHER_ROUTES: "2000" }), [lastRoute(2000)]],
  ["100 modules", await largeDwexApp(scratch, 100), [lastRoute(500)]],
])(
  "the app for %s gives the answers that the benchmark expects",
  async (_, contender, workloads) => {
    await using server = await startServer(contender);
    for (const workload of workloads) await checkWorkload(server, workload);
  },
  60_000,
);
