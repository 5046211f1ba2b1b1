import { Logger } from "@dwex/core";
import { CronJob, type CronJobParams, type CronTime } from "cron";
import type { Coordinator } from "../coordinator.ts";
import { failure } from "../errors.ts";
import type { CronOptions } from "./decorators.ts";

export interface CronTask extends CronOptions {
  readonly name: string;
  readonly label: string;
  readonly time: string | Date;
  run(): unknown;
  /** Runs a tick so that the shutdown waits for it. It never rejects. */
  track(tick: () => unknown): Promise<void>;
}

const logger = new Logger("Scheduler");
/** Longer than any difference between the clocks of two hosts that still work together. */
const CLAIM_TTL = 3_600_000;

/** A job that has not started. Given a coordinator, each of its ticks runs on the instance that claims it first. */
export function cronJob(task: CronTask, coordinator: Coordinator | undefined): CronJob {
  const { time, timeZone, utcOffset, unrefTimeout, threshold, waitForCompletion, name, label } = task;
  let lastFiring: Date | null = null;
  const tick = (): unknown => {
    // `fireOnTick()` by hand leaves lastExecution as it was, and asks for a run here and now.
    const isOnSchedule = job.lastExecution !== lastFiring;
    lastFiring = job.lastExecution;
    if (!coordinator || task.everyInstance || !isOnSchedule) return task.run();
    return runIfFirst(task, dueAt(job.cronTime, lastFiring as Date), coordinator);
  };
  let job: CronJob;
  try {
    if (time instanceof Date && Number.isNaN(time.getTime())) throw new Error("It is not a real date.");
    const settings = { cronTime: time, timeZone, utcOffset, unrefTimeout, threshold, waitForCompletion, name };
    job = CronJob.from({ ...settings, onTick: () => task.track(tick) } as CronJobParams);
    // Throws for an expression that is well formed and yet never comes, such as the 30th of February.
    if (!(time instanceof Date)) job.nextDate();
  } catch (error) {
    const reason = (error as Error).message.trim().split("\n")[0];
    throw failure(
      "DWEX_CRON_INVALID",
      `@Cron(${Bun.inspect(time)}) on ${label} cannot be scheduled: ${reason}`,
      'Give "second minute hour day month weekday", as in "0 30 9 * * 1-5", and a time zone such as "Europe/Paris".',
    );
  }
  return job;
}

async function runIfFirst(
  { name, waitForCompletion, run }: CronTask,
  due: number,
  coordinator: Coordinator,
): Promise<void> {
  let lock: AsyncDisposable | undefined;
  try {
    if (!(await coordinator.claim(`cron:${name}:${due}`, CLAIM_TTL))) return;
    lock = waitForCompletion ? await coordinator.lock(`cron:${name}`) : undefined;
  } catch {
    logger.warn(`${name} skips its tick of ${new Date(due).toISOString()}, since the store is unavailable.`);
    return;
  }
  await using held = lock;
  if (held || !waitForCompletion) await run();
}

/** The scheduled time that a firing is for. Timers fire late by different amounts, and instances must agree on it. */
export function dueAt(time: CronTime, firedAt: Date): number {
  if (time.realDate) return Number(time.source.valueOf());
  const after = (moment: number): number => time.getNextDateFrom(new Date(moment), zoneOf(time)).toMillis();
  const now = firedAt.getTime();
  for (let span = 1000; ; span *= 8) {
    let due = after(now - span);
    if (due > now) continue;
    for (let next = after(due); next <= now; next = after(next)) due = next;
    return due;
  }
}

function zoneOf({ timeZone, utcOffset }: CronTime): string | undefined {
  if (utcOffset === undefined || utcOffset === null) return timeZone;
  const minutes = Math.abs(utcOffset);
  return `UTC${utcOffset < 0 ? "-" : "+"}${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
}
