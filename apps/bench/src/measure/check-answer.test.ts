import { afterAll, expect, test } from "bun:test";
import { checkAnswer } from "./check-answer.ts";

const body = Bun.gzipSync('{"id":7}');
const headers = { "content-type": "application/json", "content-encoding": "gzip" };
const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response(body, { headers }) });
const check = (expected) => checkAnswer({ name: "mock", url: server.url.origin }, { call: { path: "/" }, expected });

afterAll(() => server.stop(true));

test("an answer is compared decoded, and reported as it was sent", async () => {
  expect(await check({ status: 200, json: { id: 7 } })).toEqual({ bytes: body.length, encoding: "gzip" });
});

test.each([
  ["status", { status: 201 }],
  ["type", { status: 200, type: "text/css" }],
  ["header", { status: 200, headers: { vary: "Origin" } }],
  ["text", { status: 200, text: "7" }],
  ["value", { status: 200, json: { id: "7" } }],
  ["file", { status: 200, file: import.meta.path }],
])("an answer with the wrong %s is refused", async (_, expected) => {
  await expect(check(expected)).rejects.toThrow("mock answered GET /");
});
