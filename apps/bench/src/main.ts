import { Scratch } from "./fixtures/scratch.ts";
import { describeHardware, describeSoftware, prepareMachine } from "./measure/machine.ts";
import type { Run } from "./measure/run.ts";
import { type Choices, type Options, parseOptions, usage } from "./options.ts";
import { writeResults } from "./report/files.ts";
import type { Results } from "./report/results.ts";
import { formatSummary, formatTable } from "./report/tables.ts";
import { SERVERS } from "./servers/contenders.ts";
import { SUITES } from "./suites/catalogue.ts";

const args = process.argv.slice(2);
const choices: Choices = {
  suite: SUITES.map((suite) => suite.name),
  rows: [...new Set(SUITES.flatMap((suite) => suite.rows))],
  servers: SERVERS,
};

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

async function benchmark(options: Options): Promise<void> {
  const cores = prepareMachine();
  const scratch = new Scratch();
  process.on("exit", () => scratch.remove());
  // Left to its default, a signal would end the process without running the exit listeners.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));

  const results: Results = {
    command: ["bun run bench", ...args].join(" "),
    method:
      `server and wrk on a core each, ${options.connections} connections, ${options.warmUpSeconds} s of warm-up, ` +
      `median of ${options.rounds} interleaved rounds of ${options.seconds} s`,
    hardware: describeHardware(),
    software: describeSoftware(),
    notes: [],
    tables: [],
    targets: [],
  };
  const run: Run = {
    options,
    cores,
    scratch,
    progress: (message) => process.stderr.write(`${message}\n`),
    note(message) {
      if (!results.notes.includes(message)) results.notes.push(message);
    },
  };

  for (const suite of SUITES.filter(({ name, onRequest }) => options.suites?.includes(name) ?? !onRequest)) {
    try {
      const findings = await suite.measure(run);
      const tables = findings.tables.filter((table) => table.figures.length > 0);
      for (const table of tables) console.log(`\n${formatTable(table)}`);
      results.tables.push(...tables);
      results.targets.push(...findings.targets);
    } catch (error) {
      // Minutes of other suites' results are worth keeping.
      const failure = `The ${suite.name} suite failed: ${messageOf(error)}`;
      run.progress(failure);
      run.note(failure);
      process.exitCode = 1;
    }
  }

  console.log(formatSummary(results));
  if (options.out) {
    await writeResults(options.out, results);
    console.log(`Wrote results.md, results.json and results.svg to ${options.out}`);
  }
}

try {
  const options = parseOptions(args, choices);
  if (options.help) console.log(usage(choices));
  else await benchmark(options);
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
