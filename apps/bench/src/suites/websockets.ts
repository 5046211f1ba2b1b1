import { join } from "node:path";
import { ChatRoom } from "../measure/chat-room.ts";
import { type CpuTimes, cpuSecondsBetween, cpuTimes, memoryMb } from "../measure/process-usage.ts";
import { chooseContenders, isRowChosen, type Run } from "../measure/run.ts";
import { type Contender, type RunningServer, startServer } from "../measure/server-process.ts";
import { median } from "../measure/statistics.ts";
import { atLeast, type Figure, figureOf, type Table } from "../report/results.ts";
import { onBun } from "../servers/contenders.ts";
import type { Suite } from "./suite.ts";

const ROOM_SIZES: Record<string, number> = { "room-of-10": 10, "room-of-100": 100, "room-of-1000": 1000 };
/** Broadcasts that one server makes before the next has its turn. */
const TURN = 10;
const WARM_UP_MESSAGES = 20_000;
const MEMORY_ROWS = ["no-sockets", "10000-sockets"] as const;

const contenders = (run: Run): Contender[] =>
  chooseContenders(
    run,
    ["dwex", "bun"].map((server) => onBun(server, join(import.meta.dir, `../servers/sockets/${server}.ts`))),
  );

interface Entry {
  server: RunningServer;
  room: ChatRoom;
}

/** Gives each server's broadcasts per second of its CPU. They take turns, so that a busy moment slows them alike. */
async function round(entries: readonly Entry[], seconds: number): Promise<number[]> {
  const before = entries.map(({ server }) => cpuTimes([server.pid]));
  let broadcasts = 0;
  for (const end = performance.now() + seconds * 1000 * entries.length; performance.now() < end; broadcasts += TURN) {
    for (const { room } of entries) for (let count = 0; count < TURN; count++) await room.broadcast();
  }
  return entries.map(
    ({ server }, index) => broadcasts / cpuSecondsBetween(before[index] as CpuTimes, cpuTimes([server.pid])),
  );
}

async function measureRoom(run: Run, row: string, size: number): Promise<Figure[]> {
  await using stack = new AsyncDisposableStack();
  const entries: Entry[] = [];
  for (const contender of contenders(run)) {
    const server = stack.use(await startServer(contender, run.cores.server));
    // A large room gets too few messages in a second for the JIT, whose own work would then be counted in the rounds.
    using alone = await ChatRoom.open(server.url, "warm-up", 1);
    for (let count = 0; count < WARM_UP_MESSAGES; count++) await alone.broadcast();
    entries.push({ server, room: stack.use(await ChatRoom.open(server.url, row, size)) });
  }
  await round(entries, run.options.warmUpSeconds);
  const rounds: number[][] = [];
  while (rounds.length < run.options.rounds) rounds.push(await round(entries, run.options.seconds));
  return entries.map(({ server }, index) => {
    const samples = rounds.map((rates) => ((rates[index] as number) * size) / 1000);
    return { row, server: server.name, value: median(samples), samples };
  });
}

export const websockets: Suite = {
  name: "websockets",
  rows: Object.keys(ROOM_SIZES),
  async measure(run) {
    const unit = "thousand deliveries per second of server CPU";
    const table: Table = { title: "WebSocket broadcast", unit, better: "higher", figures: [] };
    for (const [row, size] of Object.entries(ROOM_SIZES)) {
      if (!isRowChosen(run, row)) continue;
      run.progress(`${table.title}: ${row}`);
      table.figures.push(...(await measureRoom(run, row, size)));
    }
    run.note("The WebSocket clients run in the benchmark's own process, on wrk's core.");
    const ratio = (row: string): number => figureOf(table, row, "dwex") / figureOf(table, row, "bun");
    return {
      tables: [table],
      targets: Object.keys(ROOM_SIZES).map((row) => atLeast(0.9, `broadcast to a ${row} / bare Bun`, ratio(row))),
    };
  },
};

export const openSockets: Suite = {
  name: "open-sockets",
  rows: MEMORY_ROWS,
  async measure(run) {
    const table: Table = { title: "Open WebSockets", unit: "MB resident", better: "lower", figures: [] };
    for (const contender of MEMORY_ROWS.some((row) => isRowChosen(run, row)) ? contenders(run) : []) {
      run.progress(`${table.title}: ${contender.name}`);
      await using server = await startServer(contender, run.cores.server);
      const record = (row: string): void => {
        const value = memoryMb([server.pid], "VmRSS");
        table.figures.push({ row, server: server.name, value, samples: [value] });
      };
      record(MEMORY_ROWS[0]);
      using room = await ChatRoom.open(server.url, "everybody", 10_000);
      // Proves that all are open, and has the server make whatever it needs for sending.
      await room.broadcast();
      record(MEMORY_ROWS[1]);
    }
    return { tables: [table], targets: [] };
  },
};
