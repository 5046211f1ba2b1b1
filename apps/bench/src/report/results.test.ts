import { expect, test } from "bun:test";
import { atLeast, atMost, figureOf, verdict } from "./results.ts";

test("a target holds on its own side of the limit, the limit included", () => {
  expect([0.9, 1, 1.1].map((ratio) => verdict(atLeast(1, "", ratio)))).toEqual(["missed", "held", "held"]);
  expect([0.9, 1, 1.1].map((ratio) => verdict(atMost(1, "", ratio)))).toEqual(["held", "held", "missed"]);
});

test("a target whose peer did not run is neither held nor missed", () => {
  const table = { figures: [{ row: "asset", server: "dwex", value: 10 }] };
  const ratio = figureOf(table, "asset", "dwex") / figureOf(table, "asset", "nginx");
  expect(verdict(atLeast(1.3, "", ratio))).toBe("not measured");
});
