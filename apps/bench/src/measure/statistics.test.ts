import { expect, test } from "bun:test";
import { extreme, geometricMean, median, rotate } from "./statistics.ts";

test("the median orders by size and ignores an outlier", () => {
  expect(median([100, 9, 10])).toBe(10);
  expect(median([4, 1, 1000, 2])).toBe(3);
  expect(median([])).toBeNaN();
});

test("a gain and an equal loss cancel in the geometric mean", () => {
  expect(geometricMean([2, 0.5])).toBeCloseTo(1);
});

test("a row that was not measured leaves the mean unknown, but not the best of the others", () => {
  expect(geometricMean([2, NaN])).toBeNaN();
  expect(extreme(Math.max, [2, NaN, 3])).toBe(3);
  expect(extreme(Math.max, [NaN])).toBeNaN();
});

test("each server takes its turn to go first", () => {
  expect([0, 1, 2, 3].map((round) => rotate(["a", "b", "c"], round).join(""))).toEqual(["abc", "bca", "cab", "abc"]);
});
