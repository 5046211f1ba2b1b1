import { join } from "node:path";
import { drawChart } from "./chart.ts";
import { type Results, verdict } from "./results.ts";
import { formatSummary, formatTable } from "./tables.ts";

export async function writeResults(folder: string, results: Results): Promise<void> {
  const targets = results.targets.map((target) => ({ ...target, verdict: verdict(target) }));
  const page = ["# Benchmark results\n", formatSummary(results), ...results.tables.map(formatTable)];
  await Bun.write(join(folder, "results.md"), page.join("\n"));
  await Bun.write(join(folder, "results.json"), `${JSON.stringify({ ...results, targets }, null, 2)}\n`);
  await Bun.write(join(folder, "results.svg"), drawChart(results.tables));
}
