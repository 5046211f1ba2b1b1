import type { Scratch } from "../fixtures/scratch.ts";
import type { Options } from "../options.ts";
import { type Cores, isInstalled } from "./machine.ts";
import type { Contender } from "./server-process.ts";

/** What every suite is given. */
export interface Run {
  options: Options;
  cores: Cores;
  scratch: Scratch;
  progress(message: string): void;
  /** Records something that a reader of the results must know. */
  note(message: string): void;
}

export function isRowChosen({ options }: Run, row: string): boolean {
  return options.rows?.includes(row) ?? true;
}

export function onRequest(contender: Contender): Contender {
  return { ...contender, onRequest: true };
}

/** The contenders that the flags ask for and that this machine can run. */
export function chooseContenders(run: Run, contenders: readonly Contender[]): Contender[] {
  return contenders.filter(({ server, needs, onRequest }) => {
    if (!(run.options.servers?.includes(server) ?? !onRequest)) return false;
    if (!needs || isInstalled(needs)) return true;
    run.note(`${needs} was not found, so the rows of ${server} were skipped.`);
    return false;
  });
}
