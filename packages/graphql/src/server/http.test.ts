import { expect, test } from "bun:test";
import { getIntrospectionQuery } from "graphql";
import { auditServer } from "graphql-http";
import { seeded } from "../../../../test/support/random.ts";
import { graphqlApp, startFailure } from "../../test/app.ts";
import { Args, Field, Int, Mutation, ObjectType, Query, Resolver } from "../index.ts";

let calls = 0;

@ObjectType()
class Branch {
  @Field() n: number = 1;
  @Field(() => Branch) get next() {
    return new Branch();
  }
  @Field(() => [Branch]) get pair() {
    return [new Branch(), new Branch()];
  }
}

@Resolver()
class Tree {
  @Query(() => Branch) root(@Args("first", { type: () => Int, nullable: true }) _first) {
    calls++;
    return new Branch();
  }
  @Query(() => [Branch]) many(@Args("limit", { type: () => Int, defaultValue: 50 }) _limit) {
    return [];
  }
  @Query(() => Branch, { complexity: ({ args, childComplexity }) => args.weight * childComplexity })
  heavy(@Args("weight") _weight: number) {
    return new Branch();
  }
  @Mutation() prune(): boolean {
    return ++calls > 0;
  }
}

const costOf = async (app, query, variables?) =>
  Number(/costs (\d+)/.exec((await app.ask(query, variables)).errors[0].message)[1]);

test("the graphql-http audit finds no fault with any rule: MUST, SHOULD or MAY", async () => {
  await using app = await graphqlApp([Tree]);
  const results = await auditServer({ url: await app.serve() });
  expect(results.filter(({ name }) => name.startsWith("MUST")).length).toBeGreaterThan(10);
  expect(results.filter(({ status }) => status !== "ok").map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
});

test("what another site's page could send cannot run a mutation", async () => {
  await using app = await graphqlApp([Tree]);
  const [before, query] = [calls, "mutation { prune }"];
  const form = new FormData();
  form.set("operations", JSON.stringify({ query }));
  for (const body of [new URLSearchParams({ query }), JSON.stringify({ query }), form]) {
    expect((await app.fetch("/graphql", { method: "POST", body })).status).toBe(415);
  }
  expect((await app.fetch(`/graphql?${new URLSearchParams({ query })}`)).status).toBe(405);
  expect(calls).toBe(before);
});

test("the app's body limit applies, batches are refused, and no origin is allowed by default", async () => {
  await using app = await graphqlApp([Tree], {}, { limits: { bodySize: 1000 } });
  expect((await app.post("{ root { n } }", { padding: "x".repeat(1000) })).status).toBe(413);
  const headers = { "content-type": "application/json", origin: "https://elsewhere.example" };
  for (const body of ['[{"query":"{root{n}}"}]', "null", "5", ""]) {
    const response = await app.fetch("/graphql", { method: "POST", headers, body });
    expect([response.status, response.headers.get("access-control-allow-origin")]).toEqual([400, null]);
  }
});

test("a query past the limit on depth or tokens is refused before any resolver runs, but introspection passes", async () => {
  await using app = await graphqlApp([Tree], { limits: { depth: 4 } });
  const nested = (levels) =>
    `{ root { ...F } } fragment F on Branch { ${"next { ".repeat(levels)} n ${"}".repeat(levels)} }`;
  expect(await app.ask(nested(2))).not.toHaveProperty("errors");
  const before = calls;
  expect((await app.ask(nested(3))).errors).toMatchObject([{ extensions: { code: "QUERY_TOO_DEEP" } }]);
  expect((await app.ask(nested(50_000))).errors[0].message).toContain("2000 tokens");
  expect((await app.ask("{ root { ...F } } fragment F on Branch { next { ...F } }")).errors[0].message).toContain(
    "within itself",
  );
  expect(calls).toBe(before);
  expect(await app.ask(getIntrospectionQuery())).not.toHaveProperty("errors");
  expect((await startFailure([Tree], { limits: { deep: 1 } })).message).toContain("one of depth, cost");
});

test("cost follows page sizes in literals, variables and defaults, connections, and a field's own complexity", async () => {
  await using app = await graphqlApp([Tree], { limits: { cost: 8 } });
  expect(await costOf(app, "{ many { n } }")).toBe(51);
  expect(await costOf(app, "query ($n: Int) { many(limit: $n) { n pair { n } } }", { n: 100 })).toBe(1201);
  expect(await costOf(app, "query ($n: Int = 70) { many(limit: $n) { n } }")).toBe(71);
  expect(await costOf(app, "{ many(limit: -1) { n } }")).toBe(11);
  expect(await costOf(app, "{ root(first: 30) { ... { pair { n } } } }")).toBe(32);
  expect(await costOf(app, "{ heavy(weight: 40) { n } free: heavy(weight: -99) { n } }")).toBe(40);
  expect(await app.ask("{ many(limit: 7) { n } }")).toEqual({ data: { many: [] } });
});

test("fragments that double at each level are refused without being expanded", async () => {
  await using app = await graphqlApp([Tree]);
  for (const [root, type, leaf] of [
    ["root", "Branch", "n"],
    ['__type(name: "Branch")', "__Type", "name"],
  ]) {
    const fragments = Array.from({ length: 60 }, (_, n) => `fragment F${n} on ${type} { ...F${n + 1} ...F${n + 1} }`);
    const { errors } = await app.ask(
      `{ ${root} { ...F0 } } ${fragments.join(" ")} fragment F60 on ${type} { ${leaf} }`,
    );
    expect(errors[0].extensions.code).toBe("QUERY_TOO_COSTLY");
  }
});

test("where lists have the assumed length, the cost of any query is the number of fields in its answer", async () => {
  const { below, pick, some } = seeded(4);
  await using open = await graphqlApp([Tree], { limits: { listSize: 2 } });
  const count = (value) =>
    typeof value !== "object"
      ? 0
      : Object.values(value).reduce(
          (sum, each) => sum + count(each),
          Array.isArray(value) ? 0 : Object.keys(value).length,
        );
  for (let round = 0; round < 25; round++) {
    const fragments = [];
    let alias = 0;
    const selection = (depth) => {
      const fields = [
        `a${alias++}: n`,
        ...some(depth, () => `a${alias++}: ${pick(["next", "pair"])} ${selection(depth - 1)}`),
      ].join(" ");
      if (below(3) > 0) return `{ ${fields} }`;
      return `{ ...F${fragments.push(`fragment F${fragments.length + 1} on Branch { ${fields} }`)} }`;
    };
    const query = `{ root ${selection(3)} } ${fragments.join(" ")}`;
    const fields = count((await open.ask(query)).data);
    for (const cost of [fields, fields - 1]) {
      await using app = await graphqlApp([Tree], { limits: { listSize: 2, cost } });
      expect("errors" in (await app.ask(query))).toBe(cost < fields);
    }
  }
});

test("introspection can be turned off, and plugins and transformSchema take part", async () => {
  const seen = [];
  const plugins = [{ onExecute: ({ args }) => void seen.push(args.contextValue.req.path) }];
  const transformSchema = (schema) => {
    schema.getType("Branch").getFields().n.resolve = () => 2;
    return schema;
  };
  await using app = await graphqlApp([Tree], { introspection: false, plugins, transformSchema });
  expect((await app.ask(getIntrospectionQuery())).errors[0].message).toContain("introspection has been disabled");
  expect([await app.ask("{ root { n } }"), seen]).toEqual([{ data: { root: { n: 2 } } }, ["/graphql"]]);
});

test("GraphiQL is served only when asked for, with its scripts in the page", async () => {
  const page = async (options) => {
    await using app = await graphqlApp([Tree], options);
    return await (await app.fetch("/graphql", { headers: { accept: "text/html" } })).text();
  };
  const html = await page({ graphiql: true });
  expect([html.includes("<title>Yoga GraphiQL"), /<script[^>]* src=["']?http/.test(html)]).toEqual([true, false]);
  expect(await page({})).not.toContain("GraphiQL");
});
