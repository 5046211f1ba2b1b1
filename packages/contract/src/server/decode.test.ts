import { describe, expect, test } from "bun:test";
import { httpError } from "@dwex/contract";
import { Dto } from "@dwex/core";
import { type } from "arktype";
import * as v from "valibot";
import { z } from "zod";
import { seeded } from "../../../../test/support/random.ts";
import { serve } from "../../test/serve.ts";

const LIBRARIES = {
  Valibot: v.object({
    text: v.string(),
    count: v.pipe(v.number(), v.finite()),
    flag: v.boolean(),
    level: v.picklist([1, 2]),
    maybe: v.nullable(v.number()),
    since: v.date(),
    texts: v.array(v.string()),
    counts: v.array(v.number()),
    range: v.object({ from: v.date(), step: v.number() }),
  }),
  Zod: z.object({
    text: z.string(),
    count: z.number(),
    flag: z.boolean(),
    level: z.literal([1, 2]),
    maybe: z.number().nullable(),
    since: z.date(),
    texts: z.array(z.string()),
    counts: z.array(z.number()).meta({ id: "Counts" }),
    range: z.object({ from: z.date(), step: z.number() }),
  }),
  ArkType: type({
    text: "string",
    count: "number",
    flag: "boolean",
    level: "1 | 2",
    maybe: "number | null",
    since: "Date",
    texts: "string[]",
    counts: "number[]",
    range: { from: "Date", step: "number" },
  }),
};

/** A server that keeps the input of its last call. */
async function receiver(parts, path = "/") {
  const seen = {};
  const endpoint = { method: "POST", path, responses: { 204: null, 400: httpError }, ...parts };
  return Object.assign(await serve(endpoint, (input) => Object.assign(seen, input)), { seen });
}

const { below, pick, some } = seeded(11);
const text = () =>
  some(5, () =>
    pick(["1", "true", "null", " ", "+", "&", "=", "%", "%2F", "/", "\\", "?", "#", "{", "[", ",", "é", "🐈", '"']),
  ).join("");
const count = () => pick([0, -1, 1.5, 1e21, 1e-7, Number.MAX_SAFE_INTEGER, below(1000)]);
const date = () => new Date(below(2 ** 31) * 999);
const sample = () => ({
  text: text(),
  count: count(),
  flag: pick([true, false]),
  level: pick([1, 2]),
  maybe: pick([null, count()]),
  since: date(),
  texts: some(2, text),
  counts: some(2, count),
  range: { from: date(), step: count() },
});

describe.each(Object.entries(LIBRARIES))(
  "with %s, what the client is given reaches the handler unchanged",
  (_, schema) => {
    test.each([
      ["a query", "query", {}],
      ["a JSON body", "body", {}],
      ["a form", "body", { contentType: "multipart/form-data" }],
    ])("in %s", async (_, part, others) => {
      await using server = await receiver({ [part]: schema, ...others });
      for (let round = 0; round < 40; round++) {
        const value = sample();
        expect((await server.call({ [part]: value })).body).toBeUndefined();
        expect(server.seen[part]).toEqual(value);
      }
    });
  },
);

test.each([
  ["Valibot", v.object({ gaps: v.array(v.nullable(v.number())), grid: v.array(v.array(v.number())) })],
  ["Zod", z.object({ gaps: z.array(z.number().nullable()), grid: z.array(z.array(z.number())) })],
  ["ArkType", type({ gaps: "(number | null)[]", grid: "number[][]" })],
])("with %s, a list in a query may hold null and other lists", async (_, schema) => {
  await using server = await receiver({ query: schema });
  for (const query of [
    { gaps: [1, null], grid: [[1, 2], []] },
    { gaps: [], grid: [] },
  ]) {
    await server.call({ query });
    expect(server.seen.query).toEqual(query);
  }
});

test("broken JSON in a query is reported under its field", async () => {
  await using server = await receiver({ query: v.object({ range: v.object({}) }) });
  const { body } = await server.call({ query: { range: "{bad" } });
  expect(body.message).toEqual([expect.stringContaining("query.range")]);
});

test("any text reaches the handler unchanged in a path", async () => {
  class Params extends Dto(v.object({ id: v.number(), name: v.string(), rest: v.array(v.string()) })) {}
  await using server = await receiver({ params: Params }, "/:id/:name/*rest");
  for (let round = 0; round < 100; round++) {
    const params = { id: count(), name: text() || "x", rest: [text() || "x", ...some(2, () => text() || "y")] };
    await server.call({ params });
    expect(server.seen.params).toEqual(params);
  }
});

test("headers are read by their schema, and a list is split at commas", async () => {
  await using server = await receiver({ headers: v.object({ "x-page": v.number(), "x-tags": v.array(v.string()) }) });
  await server.call({ headers: { "x-page": 2, "x-tags": ["a", "b"] } });
  expect(server.seen.headers).toEqual({ "x-page": 2, "x-tags": ["a", "b"] });
});

test("a schema that converts text itself still gets text, and defaults apply", async () => {
  const query = v.object({ page: v.pipe(v.string(), v.toNumber()), size: v.optional(v.number(), 20), big: v.bigint() });
  await using server = await receiver({ query });
  await server.call({ query: { page: "3", big: 2n ** 70n } });
  expect(server.seen.query).toEqual({ page: 3, size: 20, big: 2n ** 70n });
});

test("dates come back at any depth of a body, unless text would do as well", async () => {
  const Node = z.object({
    at: z.date(),
    either: z.union([z.string(), z.date()]).optional(),
    get children() {
      return z.array(Node);
    },
  });
  await using server = await receiver({ body: Node });
  const body = {
    at: date(),
    either: "2020-01-01",
    children: [{ at: date(), children: [{ at: date(), children: [] }] }],
  };
  await server.call({ body });
  expect(server.seen.body).toEqual(body);
});

test.each([
  "n=",
  "n=0x10",
  "n=1e999",
  "n=9007199254740993",
  "n=%201",
  "n=1&n=2",
  "on=1",
  "at=2021-02-30",
  "at=5",
  "at=2021-02-01T99:00Z",
  "o=%7Bbad",
])("the query %s is refused and not guessed at", async (search) => {
  const query = v.partial(v.object({ n: v.number(), on: v.boolean(), at: v.date(), o: v.object({}) }));
  await using server = await receiver({ query });
  expect((await fetch(`${server.url}/?${search}`, { method: "POST" })).status).toBe(400);
  expect(server.seen).toEqual({});
});
