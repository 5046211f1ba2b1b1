import type { Figure, Table } from "../report/results.ts";
import type { Exchange } from "../workloads/workload.ts";
import { checkAnswer } from "./check-answer.ts";
import { memoryMb } from "./process-usage.ts";
import { chooseContenders, isRowChosen, type Run } from "./run.ts";
import { type Contender, startServer } from "./server-process.ts";
import { median, rotate } from "./statistics.ts";

export interface StartRow {
  name: string;
  contenders: readonly Contender[];
  /** The first request, whose answer stops the clock. */
  first: Exchange;
}

/** Times fresh processes from the spawn to the first answer, the runtime's own start included. */
export async function measureStart(run: Run, title: string, rows: readonly StartRow[]): Promise<Table> {
  const cells = rows
    .filter((row) => isRowChosen(run, row.name))
    .flatMap((row) =>
      chooseContenders(run, row.contenders).map((contender) => ({
        row,
        contender,
        times: [] as number[],
        peaks: [] as number[],
      })),
    );

  // Round 0 is not counted: it fills the page cache and the runtime's own caches.
  for (let round = 0; round <= run.options.rounds && cells.length > 0; round++) {
    run.progress(`${title}: ${round === 0 ? "warming" : `round ${round} of ${run.options.rounds}`}`);
    for (const { row, contender, times, peaks } of rotate(cells, round)) {
      await using server = await startServer(contender, run.cores.server, row.first.call.path);
      await checkAnswer(server, row.first);
      if (round === 0) continue;
      times.push(server.startMs);
      peaks.push(memoryMb([server.pid], "VmHWM"));
    }
  }

  const figures = cells.map(
    ({ row, contender, times, peaks }): Figure => ({
      row: row.name,
      server: contender.name,
      value: median(times),
      samples: times,
      peakMb: Math.max(...peaks),
    }),
  );
  return { title, unit: "ms to first answer", better: "lower", figures };
}
