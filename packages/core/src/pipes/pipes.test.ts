import { expect, test } from "bun:test";
import {
  BadRequestException,
  DefaultValuePipe,
  NotAcceptableException,
  ParseArrayPipe,
  ParseBoolPipe,
  ParseDatePipe,
  ParseEnumPipe,
  ParseFloatPipe,
  ParseIntPipe,
  ParseUUIDPipe,
} from "@dwex/core";

enum Level {
  Low,
  High,
}
const uuid = "123e4567-e89b-42d3-a456-426614174000";

test.each([
  [new ParseIntPipe(), "-12", -12],
  [new ParseIntPipe({ optional: true }), undefined, undefined],
  [new ParseFloatPipe(), "1.5e2", 150],
  [new ParseBoolPipe(), "false", false],
  [new ParseUUIDPipe({ version: "4" }), uuid, uuid],
  [new ParseEnumPipe(Level), "0", Level.Low],
  [new ParseDatePipe(), "2024-02-29", new Date("2024-02-29")],
  [new ParseDatePipe({ optional: true, default: () => new Date(0) }), undefined, new Date(0)],
  [new ParseArrayPipe({ items: Boolean, separator: "|" }), "true|false", [true, false]],
  [new DefaultValuePipe(1), Number.NaN, 1],
  [new DefaultValuePipe(1), 0, 0],
])("pipe %# converts its value", (pipe, value, expected) => {
  expect(pipe.transform(value)).toEqual(expected);
});

test.each([
  [
    new ParseIntPipe(),
    ["1.0", "", "0x1", "9007199254740993", ["1"], undefined],
    "Validation failed (numeric string is expected)",
  ],
  [new ParseFloatPipe(), ["", " ", "1e999", "1,5", null], "Validation failed (numeric string is expected)"],
  [new ParseBoolPipe(), ["yes", 1], "Validation failed (boolean string is expected)"],
  [new ParseUUIDPipe({ version: 7 }), [uuid, `${uuid}\n`], "Validation failed (uuid v 7 is expected)"],
  [new ParseEnumPipe(Level), ["Low", "2"], "Validation failed (enum string is expected)"],
  [new ParseDatePipe(), ["2023-02-29", "soon", {}], "Validation failed (invalid date format)"],
  [new ParseArrayPipe(), [undefined, "", {}], "Validation failed (parsable array expected)"],
  [new ParseArrayPipe({ items: Number }), ["1,x"], "[1] item must be a number"],
])("pipe %# refuses what does not fit", (pipe, values, message) => {
  for (const value of values) expect(() => pipe.transform(value)).toThrow(new BadRequestException(message));
});

test("a pipe throws the exception that its options choose", () => {
  expect(() => new ParseIntPipe({ errorHttpStatusCode: 406 }).transform("x")).toThrow(NotAcceptableException);
  expect(() => new ParseIntPipe({ exceptionFactory: () => new RangeError() }).transform("x")).toThrow(RangeError);
});
