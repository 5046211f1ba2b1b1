import type { Run } from "../measure/run.ts";
import type { Findings } from "../report/results.ts";

/** A group of measurements with its targets. To add one, write its file and list it in `catalogue.ts`. */
export interface Suite {
  name: string;
  rows: readonly string[];
  /** Runs only when `--suite` names it. */
  onRequest?: boolean;
  measure(run: Run): Promise<Findings>;
}
