import { describe, expect, test } from "bun:test";
import { Body, Controller, Dto, Get, Post, ResponseSchema } from "@dwex/core";
import { ApiSchema } from "@dwex/openapi";
import { Ajv2020 } from "ajv/dist/2020.js";
import { type } from "arktype";
import * as v from "valibot";
import { z } from "zod";
import { seeded } from "../../../../test/support/random.ts";
import { describeApp, json, ref } from "../../test/describe-app.ts";

/** How one schema is shown as a request and as a response. */
async function bothWays(schema, options = {}) {
  @Controller()
  class Echo {
    @Post()
    @ResponseSchema(201, schema)
    echo(@Body({ schema }) body: unknown) {
      return body;
    }
  }
  const described = await describeApp([Echo], options);
  const { requestBody, responses } = described.paths["/"].post;
  const [input, output] = [requestBody, responses[201]].map(({ content }) => Object.values(content)[0].schema);
  return { ...described, input, output };
}

const titled = (title: string, schema) => v.pipe(schema, v.title(title));

describe("a request shows a schema's input, and a response its output", () => {
  test.each([
    [
      "Valibot",
      v.object({ age: v.pipe(v.string(), v.transform(Number), v.number()), lives: v.optional(v.number(), 9) }),
    ],
    ["Zod", z.object({ age: z.string().transform(Number).pipe(z.number()), lives: z.number().default(9) })],
    ["ArkType", type({ age: "string.numeric.parse", lives: "number = 9" })],
  ])("with %s", async (_, schema) => {
    const { input, output, warnings } = await bothWays(schema);
    expect(input).toMatchObject({ properties: { age: { type: "string" }, lives: { default: 9 } }, required: ["age"] });
    expect(output).toMatchObject({ properties: { age: { type: "number" } }, required: ["age", "lives"] });
    expect(warnings).toEqual([]);
  });

  test.each([
    ["Valibot", v.object({ at: v.date(), name: v.pipe(v.string(), v.trim(), v.check(Boolean)), scan: v.file() })],
    ["Zod", z.object({ at: z.date(), name: z.string().trim().refine(Boolean), scan: z.file() })],
    ["ArkType", type({ at: "Date", name: type("string").narrow(Boolean), scan: "File" })],
  ])("with dates as text, files as bytes and custom checks passed over, in %s", async (_, schema) => {
    const { input, output, warnings, paths } = await bothWays(schema);
    const properties = {
      at: { type: "string", format: "date-time" },
      name: { type: "string" },
      scan: { format: "binary" },
    };
    expect([input, output]).toMatchObject([{ properties }, { properties }]);
    expect(Object.keys(paths["/"].post.requestBody.content)).toEqual(["multipart/form-data"]);
    expect(warnings).toEqual([]);
  });

  test("without what would be untrue: a pattern that has lost its flags, or one value of a changing default", async () => {
    const { input } = await bothWays(
      v.object({ code: v.pipe(v.string(), v.regex(/^a$/i)), id: v.optional(v.string(), () => crypto.randomUUID()) }),
    );
    expect(input.properties).toEqual({ code: { type: "string" }, id: { type: "string" } });
  });
});

describe("what JSON Schema cannot express", () => {
  test.each([
    ["Valibot", v.object({ name: v.string(), toys: v.array(v.object({ tags: v.set(v.string()) })) })],
    ["Zod", z.object({ name: z.string(), toys: z.array(z.object({ tags: z.set(z.string()) })) })],
    ["ArkType", type({ name: "string", toys: type({ tags: "bigint" }).array() })],
  ])("in %s gives a warning that names the route and the field, and costs nothing else", async (_, schema) => {
    const { input, warnings } = await bothWays(schema);
    expect(input.properties.name).toEqual({ type: "string" });
    expect(input.properties.toys.items.properties.tags).toEqual({});
    expect(warnings).toHaveLength(2);
    expect(warnings[1]).toMatch(
      /^DWEX_OPENAPI_SCHEMA: POST \/ \(Echo.echo\): JSON Schema cannot express .* in its request, at toys.tags/,
    );
  });

  test("is not shown as its input where a transformation's result is unknown", async () => {
    const { input, output, warnings } = await bothWays(v.pipe(v.string(), v.transform(Number)));
    expect([input, output]).toEqual([{ type: "string" }, {}]);
    expect(warnings).toEqual([expect.stringContaining("the result of a transformation in its response")]);
  });

  test.each([
    ["Valibot", v.pipe(v.custom(Boolean), v.metadata({ type: "string" }))],
    ["Zod", z.custom(Boolean).meta({ type: "string" })],
  ])("needs no warning once %s metadata states the type", async (_, schema) => {
    const { input, warnings } = await bothWays(schema);
    expect([input, warnings]).toEqual([{ type: "string" }, []]);
  });

  const standard = { version: 1, vendor: "homemade", validate: (value) => ({ value }) };
  const fail = () => {
    throw new Error("Not today");
  };

  test.each([
    [standard, "a homemade schema, which gives no Standard JSON Schema"],
    [{ ...standard, jsonSchema: { input: fail, output: fail } }, "a homemade schema (Not today)"],
  ])("includes a library that cannot convert (%#)", async (props, message) => {
    const { input, warnings } = await bothWays({ "~standard": props });
    expect(input).toEqual({});
    expect(warnings[0]).toContain(message);
  });

  test("can be left to a converter of the app's", async () => {
    const standardSchemaConverter = (schema) =>
      schema["~standard"].vendor === "homemade"
        ? { schema: ref("Thing"), components: { Thing: { type: "object" } } }
        : undefined;
    const { input, schemas, warnings } = await bothWays({ "~standard": standard }, { standardSchemaConverter });
    expect([input, schemas.Thing, warnings]).toEqual([ref("Thing"), { type: "object" }, []]);
  });
});

describe("a component", () => {
  test("is named by a Dto class, a Valibot title or a Zod id", async () => {
    class Cat extends Dto(v.object({ toy: titled("Toy", v.object({ name: v.string() })) })) {}
    @ApiSchema({ name: "Hound", description: "Barks" })
    class Dog extends Dto(z.object({ bones: z.array(z.object({ size: z.number() }).meta({ id: "Bone" })) })) {}
    @Controller()
    class Pets {
      @Post()
      @ResponseSchema(201, Dog)
      swap(@Body() _cat: Cat) {}
    }
    const { paths, schemas } = await describeApp([Pets]);
    expect(Object.keys(schemas)).toEqual(["Bone", "Cat", "Hound", "HttpError", "Toy"]);
    expect([json(paths["/"].post.requestBody), schemas.Cat.properties.toy]).toEqual([ref("Cat"), ref("Toy")]);
    expect(schemas.Hound).toMatchObject({ description: "Barks", properties: { bones: { items: ref("Bone") } } });
  });

  test("is not made from an unnamed Dto, a title that is a sentence, or a property called id or title", async () => {
    const { schemas } = await bothWays(
      Dto(titled("A fine cat", v.object({ id: v.string(), title: titled("Title", v.string()) }))),
    );
    expect(Object.keys(schemas)).toEqual(["HttpError"]);
  });

  test("is shared by both directions unless they differ, when the input gets a name of its own", async () => {
    const toy = titled("Toy", v.object({ name: v.string() }));
    const { input, output, schemas } = await bothWays(
      titled("Cat", v.object({ toy, lives: v.optional(v.number(), 9) })),
    );
    expect([input, output]).toEqual([ref("CatInput"), ref("Cat")]);
    expect(Object.keys(schemas)).toEqual(["Cat", "CatInput", "HttpError", "Toy"]);
  });

  test("is not overwritten by another of the same name, nor doubled by a description of one use", async () => {
    const cat = titled("Cat", v.object({ name: v.string() }));
    const { output } = await bothWays(
      v.object({ a: cat, b: titled("Cat", v.object({})), c: v.pipe(cat, v.description("Mother")) }),
    );
    expect(output.properties).toEqual({ a: ref("Cat"), b: ref("Cat2"), c: { ...ref("Cat"), description: "Mother" } });
  });

  test("whose input differs only far down gets one name for each direction at every level", async () => {
    let schema = v.optional(v.number(), 1);
    for (let level = 0; level < 40; level++) schema = titled(`Level${level}`, v.object({ inner: schema }));
    const { input, schemas } = await bothWays(schema);
    expect([input, Object.keys(schemas).length]).toEqual([ref("Level39Input"), 81]);
  });

  const ValibotTree = v.object({ size: v.optional(v.number(), 0), children: v.array(v.lazy(() => ValibotTree)) });
  const ZodTree = z.object({ size: z.number().default(0), children: z.array(z.lazy(() => ZodTree)) });

  test.each([
    ["Valibot", ValibotTree],
    ["Zod", ZodTree],
  ])("may refer to itself, in %s", async (_, schema) => {
    class Tree extends Dto(schema) {}
    const { schemas } = await bothWays(Tree);
    expect(Object.keys(schemas)).toEqual(["HttpError", "Tree", "TreeInput"]);
    expect([schemas.Tree, schemas.TreeInput].map(({ properties }) => properties.children.items)).toEqual([
      ref("Tree"),
      ref("TreeInput"),
    ]);
  });

  test("is made for recursion that has no name", async () => {
    const { schemas, output } = await bothWays(v.array(ValibotTree));
    const name = output.items.properties.children.items.$ref.split("/").at(-1);
    expect(schemas[name].properties.children.items).toEqual(ref(name));
  });
});

test("the document takes exactly the values that the schemas take, however their names collide", async () => {
  const { below, pick, some } = seeded(7);
  const schemaOf = (depth: number) => {
    if (depth === 0 || below(4) === 0) return pick([v.string(), v.number(), v.picklist(["a", "b"])]);
    const inner = () => schemaOf(depth - 1);
    const object = () => v.strictObject({ a: inner(), b: v.optional(inner()) });
    const tree = () => {
      const node = titled(pick(["A", "B"]), v.strictObject({ a: inner(), b: v.optional(v.lazy(() => node)) }));
      return node;
    };
    return pick([
      object,
      tree,
      () => titled(pick(["A", "B"]), object()),
      () => v.array(inner()),
      () => v.nullable(inner()),
    ])();
  };
  const sampleOf = (schema) => {
    if (below(30) === 0) return pick([1, "c", null, {}]);
    if (schema.getter) return sampleOf(schema.getter());
    if (schema.wrapped) return below(2) ? sampleOf(schema.wrapped) : schema.type === "nullable" ? null : undefined;
    if (schema.item) return some(2, () => sampleOf(schema.item));
    if (schema.entries) return { a: sampleOf(schema.entries.a), b: sampleOf(schema.entries.b) };
    return schema.type === "number" ? 1 : "a";
  };

  const given = Array.from({ length: 40 }, () => schemaOf(3));
  const controllers = given.map((schema, index) => {
    @Controller(`${index}`)
    class Each {
      @Get()
      @ResponseSchema(200, v.object({ value: schema }))
      get() {}
    }
    return Each;
  });
  const { paths, document } = await describeApp(controllers);
  const ajv = new Ajv2020({ strict: false });
  for (const [index, schema] of given.entries()) {
    const fits = ajv.compile({ ...json(paths[`/${index}`].get.responses[200]), components: document.components });
    for (let round = 0; round < 20; round++) {
      const { value } = JSON.parse(JSON.stringify({ value: sampleOf(schema) }));
      expect(fits({ value })).toBe(v.is(schema, value));
    }
  }
});
