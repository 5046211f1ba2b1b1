import { expect, test } from "bun:test";
import { parseOptions } from "./options.ts";

const choices = { suite: ["api", "soak"], rows: ["text"], servers: ["dwex", "elysia"] };
const parse = (line) => parseOptions(line.split(" "), choices);

test("lists take names or all, and stay open when not given", () => {
  expect(parse("--servers dwex,elysia --suite all --rounds 3")).toMatchObject({
    servers: ["dwex", "elysia"],
    suites: ["api", "soak"],
    rows: undefined,
    rounds: 3,
  });
});

test("a mistyped name or number is refused, not measured as nothing", () => {
  expect(() => parse("--servers dwx")).toThrow("Choose from dwex, elysia");
  expect(() => parse("--seconds 0.5")).toThrow("whole number");
});
