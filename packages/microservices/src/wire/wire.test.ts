import { expect, test } from "bun:test";
import { transformPatternToRoute } from "@nestjs/microservices/utils/index.js";
import { seeded } from "../../../../test/support/random.ts";
import { FrameReader, frame } from "./frames.ts";
import { coversRoutingKey, coversTopic, routeOf } from "./pattern.ts";

const { below, pick, some } = seeded(9);
const text = (most: number) => some(most, () => pick([...'aZ_-19#"\\ {é😀'])).join("");

test("any pattern names the same channel as it does in NestJS", () => {
  const value = (depth: number) =>
    depth > 0 && below(2)
      ? pick([Object.fromEntries(some(4, () => [text(3), value(depth - 1)])), some(3, () => value(depth - 1))])
      : pick([text(5), below(100) / 4, true, null]);
  for (let round = 0; round < 2000; round++) {
    const pattern = Object.fromEntries(some(5, () => [text(3), value(2)]));
    expect(routeOf(pattern)).toBe(transformPatternToRoute(pattern));
  }
});

test("frames come out whole however their bytes are split, and oversized ones leave only their end", () => {
  for (let round = 0; round < 500; round++) {
    const messages = some(6, () => text(40));
    const bytes = Buffer.from(messages.map(frame).join(""));
    const [reader, read] = [new FrameReader(30), []];
    for (let at = 0; at < bytes.length; ) {
      const end = at + 1 + below(25);
      read.push(...reader.read(bytes.subarray(at, end)));
      at = end;
    }
    expect(read).toEqual(messages.map((message) => (message.length > 30 ? { tail: message } : message)));
    expect(reader.isMidMessage).toBe(false);
  }
});

test.each(["GET / HTTP/1.1", "#{}", "-1#", "1e3#", "99999999999"])("a stream that begins %p is refused", (start) => {
  expect(() => [...new FrameReader(100).read(Buffer.from(start))]).toThrow("must begin with its length");
});

test("a binding key covers what its definition says", () => {
  const byDefinition = ([first, ...rest]: string[], words: string[]) => {
    if (first === undefined) return words.length === 0;
    if (first === "#") return [...words, ""].some((_, skipped) => byDefinition(rest, words.slice(skipped)));
    return words.length > 0 && (first === "*" || first === words[0]) && byDefinition(rest, words.slice(1));
  };
  for (let round = 0; round < 5000; round++) {
    const binding = [pick([..."ab*#"]), ...some(4, () => pick([..."ab*#"]))];
    const key = some(5, () => pick([..."ab#"]));
    expect(coversRoutingKey(binding.join("."), key.join("."))).toBe(byDefinition(binding, key));
  }
});

test.each([
  ["a/#", "a", true],
  ["a/+", "a", false],
  ["a/+", "a/", true],
  ["#", "$SYS/load", false],
  ["$share/group/a/+", "a/b", true],
])("the MQTT filter %p covering %p is %p", (filter, topic, covers) => {
  expect(coversTopic(filter, topic)).toBe(covers);
});
