import { describe, expect, test } from "bun:test";
import { Body, Controller, Dto, Post, ValidationPipe } from "@dwex/core";
import { IntersectionType, OmitType, PartialType, PickType } from "@dwex/openapi";
import { type } from "arktype";
import { Transform, Type } from "class-transformer";
import { IsInt, IsString, ValidateNested } from "class-validator";
import * as v from "valibot";
import { z } from "zod";
import { createApp, describeApp } from "../../test/describe-app.ts";

function controllerFor(Base) {
  class Mapped extends Base {}
  @Controller()
  class Echo {
    @Post()
    echo(@Body() body: Mapped) {
      return body;
    }
  }
  return Echo;
}

/** What the handler got, or the status that refused it. */
async function send(Base, body: object) {
  await using app = await createApp([controllerFor(Base)]);
  app.useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true }));
  const response = await app.fetch("/", {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  });
  return response.ok ? await response.json() : response.status;
}

class Named {
  @IsString()
  @Transform(({ value }) => value?.trim?.() ?? value)
  name: string;
}

class ValidatedCat extends Named {
  @IsInt()
  age: number;
}

describe.each([
  ["class-validator", ValidatedCat],
  ["Valibot", Dto(v.pipe(v.object({ name: v.pipe(v.string(), v.trim()), age: v.number() }), v.title("Cat")))],
  ["Zod", Dto(z.object({ name: z.string().trim(), age: z.number() }))],
  ["ArkType", Dto(type({ name: "string.trim", age: "number" }))],
])("of a %s class", (_, Cat) => {
  test("PartialType lets a property be absent, but not wrong", async () => {
    expect(await send(PartialType(Cat), { name: " Tom " })).toEqual({ name: "Tom" });
    expect(await send(PartialType(Cat), { age: "old" })).toBe(400);
    expect(await send(Cat, { name: "Tom" })).toBe(400);
  });

  test("PickType and OmitType keep the checks of what is left", async () => {
    for (const Mapped of [PickType(Cat, ["name"]), OmitType(Cat, ["age"])]) {
      expect([await send(Mapped, { name: " Tom " }), await send(Mapped, {})]).toEqual([{ name: "Tom" }, 400]);
    }
  });

  test("the document follows", async () => {
    const { Mapped } = (await describeApp([controllerFor(PartialType(OmitType(Cat, ["name"])))])).schemas;
    expect([Object.keys(Mapped.properties), Mapped.required]).toEqual([["age"], undefined]);
  });
});

test("IntersectionType keeps initial values and nested classes", async () => {
  class Home {
    @IsInt()
    floor = 1;
    @ValidateNested()
    @Type(() => Named)
    owner: unknown;
  }
  const Both = IntersectionType(Named, Home);
  expect(await send(Both, { name: "Tom", owner: { name: " Jo " }, role: "admin" })).toEqual({
    name: "Tom",
    floor: 1,
    owner: { name: "Jo" },
  });
  expect(await send(Both, { name: "Tom", owner: { name: 1 } })).toBe(400);
});

test("PartialType takes null unless it is told not to", async () => {
  expect(await send(PartialType(ValidatedCat), { age: null })).toEqual({ age: null });
  expect(await send(PartialType(ValidatedCat, { skipNullProperties: false }), { age: null })).toBe(400);
});

test.each([
  ["a Valibot check", () => PartialType(Dto(v.pipe(v.object({}), v.check(Boolean))))],
  ["a Zod refinement", () => OmitType(Dto(z.object({ a: z.string() }).refine(Boolean)), ["a"])],
  ["a schema in an intersection", () => IntersectionType(Named, Dto(v.object({})))],
])("%s is refused rather than lost", (_, derive) => {
  expect(derive).toThrow(expect.objectContaining({ code: "DWEX_OPENAPI_MAPPED_TYPE" }));
});
