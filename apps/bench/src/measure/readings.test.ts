import { expect, test } from "bun:test";
import { chooseCores } from "./machine.ts";
import { cpuSecondsBetween, statusField } from "./process-usage.ts";
import { parseWrkOutput } from "./wrk.ts";

test("the summary is taken from the end of wrk's own report", () => {
  expect(parseWrkOutput('Running 1s test\nRequests/sec: 12.00\n\n{"requests":12}\n').requests).toBe(12);
  expect(() => parseWrkOutput("unable to connect")).toThrow("unable to connect");
});

test("a status field is matched by its whole name", () => {
  expect(statusField("TracerPPid:\t1\nPPid:\t42\nVmHWM:\t  2048 kB\n", "PPid")).toBe("42");
});

test("CPU time counts a thread that began during the round, and loses nothing to one that ended", () => {
  const before = new Map(Object.entries({ main: 1e9, ended: 5e9 }));
  const after = new Map(Object.entries({ main: 2e9, begun: 0.5e9 }));
  expect(cpuSecondsBetween(before, after)).toBe(1.5);
});

test("the server and wrk get different cores from those allowed", () => {
  expect(chooseCores("2-5,8")).toEqual({ server: 8, load: 2 });
  expect(() => chooseCores("3")).toThrow("two cores");
});
