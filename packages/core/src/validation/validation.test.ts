import { describe, expect, test } from "bun:test";
import {
  BadRequestException,
  Body,
  ClassSerializerInterceptor,
  Controller,
  Dto,
  Get,
  Headers,
  Param,
  ParseArrayPipe,
  Post,
  Query,
  Res,
  ResponseSchema,
  SerializeOptions,
  StandardSchemaValidationPipe,
  UseInterceptors,
  ValidationPipe,
} from "@dwex/core";
import { Exclude, Type } from "class-transformer";
import { IsEmail, IsInt, ValidateNested } from "class-validator";
import * as v from "valibot";
import { z } from "zod";
import { json, serve } from "../../test/serve.ts";

const Order = v.object({ items: v.array(v.object({ count: v.number() })) });
class CreateOrder extends Dto(Order) {}

@Controller()
class Orders {
  @Post("option") option(@Body({ schema: Order }) order) {
    return order;
  }
  @Post("dto") dto(@Body() order: CreateOrder) {
    return order;
  }
  @Post("bare") bare(@Body(Order) order) {
    return order;
  }
  @Get("parts/:id")
  parts(
    @Param("id", { schema: z.coerce.number() }) id,
    @Query({
      schema: v.objectAsync({
        q: v.pipeAsync(
          v.string(),
          v.transformAsync(async (q) => `${q}!`),
        ),
      }),
    })
    query,
    @Headers({ schema: v.object({ "x-key": v.string() }) }) headers,
  ) {
    return { id, query, headers };
  }
}

test.each(["option", "dto", "bare"])(
  "a schema declared by %s gives its output, or a 400 with each field's path",
  async (path) => {
    const { ask } = await serve({ controllers: [Orders] }, (app) =>
      app.useGlobalPipes(new ValidationPipe({ whitelist: true })),
    );
    expect((await ask(`/${path}`, json({ items: [{ count: 1, extra: 1 }] }))).body).toEqual({ items: [{ count: 1 }] });
    expect((await ask(`/${path}`, json({ items: [{ count: "1" }, {}] }))).body).toEqual({
      message: [expect.stringMatching(/^items\.0\.count: /), expect.stringMatching(/^items\.1\.count: /)],
      error: "Bad Request",
      statusCode: 400,
    });
    expect((await ask(`/${path}`, { method: "POST" })).status).toBe(400);
  },
);

test("parameters, queries and headers take any Standard Schema, async ones too", async () => {
  const { ask } = await serve({ controllers: [Orders] });
  const headers = { "x-key": "k" };
  expect((await ask("/parts/1?q=a", { headers })).body).toEqual({ id: 1, query: { q: "a!" }, headers });
  expect((await ask("/parts/x?q=a", { headers })).body.message).toEqual([expect.stringMatching(/^id: /)]);
  expect((await ask("/parts/1?q=a")).body.message).toEqual([expect.stringMatching(/^x-key: /)]);
});

test("a small body with very many faults gets a bounded answer", async () => {
  const { message } = (await (await serve({ controllers: [Orders] })).ask("/dto", json({ items: Array(5000).fill(0) })))
    .body;
  expect([message.length, message.at(-1)]).toEqual([101, "and 4900 more"]);
});

test("a StandardSchemaValidationPipe takes the built-in check's place", async () => {
  const { ask } = await serve({ controllers: [Orders] }, (app) =>
    app.useGlobalPipes(new StandardSchemaValidationPipe({ errorHttpStatusCode: 422 })),
  );
  expect([
    (await ask("/dto", json({}))).status,
    (await ask("/parts/1?q=a", { headers: { "x-key": "k" } })).body.query,
  ]).toEqual([422, { q: "a!" }]);
});

test("@ResponseSchema strips by status, and a result that does not fit is a 500 that logs no value", async () => {
  @Controller()
  class Users {
    @Post()
    @ResponseSchema(201, v.object({ name: v.string() }))
    @ResponseSchema(202, v.object({ queued: v.boolean() }))
    add(@Body() body, @Res({ passthrough: true }) res) {
      if (body.queued) res.status(202);
      return body;
    }
  }
  const { ask, logs } = await serve({ controllers: [Users] });
  expect([
    (await ask("/", json({ name: "a", hash: "h" }))).body,
    (await ask("/", json({ name: "a", queued: true }))).body,
  ]).toEqual([{ name: "a" }, { queued: true }]);
  expect((await ask("/", json({ name: 123456 }))).status).toBe(500);
  expect(logs.at(-1)).toContain("The result of Users.add does not fit its @ResponseSchema at: name.");
});

describe("class-validator DTOs", () => {
  class Address {
    @IsInt() zip: number;
  }
  class Signup {
    @IsEmail() email: string;
    @ValidateNested() @Type(() => Address) address: Address;
  }
  class Account {
    name = "a";
    @Exclude() password = "p";
  }
  @Controller()
  class Home {
    @Post() add(@Body() dto: Signup, @Query("n") n: number) {
      return { dto, n, isInstance: dto instanceof Signup };
    }
    @Post("many") many(@Body(new ParseArrayPipe({ items: Address, stopAtFirstError: false })) list: Address[]) {
      return list;
    }
    @Get() @UseInterceptors(ClassSerializerInterceptor) list() {
      return [new Account()];
    }
    @Get("plain") @UseInterceptors(ClassSerializerInterceptor) @SerializeOptions({ type: Account }) plain() {
      return { name: "b", password: "q" };
    }
  }
  const site = (options) => serve({ controllers: [Home] }, (app) => app.useGlobalPipes(new ValidationPipe(options)));
  const good = { email: "a@example.com", address: { zip: 1 } };

  test("are stripped, and transformed on request", async () => {
    expect((await (await site({ whitelist: true })).ask("/?n=1", json({ ...good, admin: true }))).body).toEqual({
      dto: good,
      n: "1",
      isInstance: false,
    });
    expect((await (await site({ transform: true })).ask("/?n=1", json(good))).body).toEqual({
      dto: good,
      n: 1,
      isInstance: true,
    });
  });

  test("are refused with nested paths, and an array cannot pass for one", async () => {
    const bad = json({ email: "a", address: { zip: "x" } });
    const { ask } = await site();
    expect((await ask("/", bad)).body.message).toEqual([
      "email must be an email",
      "address.zip must be an integer number",
    ]);
    expect((await ask("/", json([good]))).status).toBe(400);
    expect((await ask("/many", json([{ zip: 1 }, {}]))).body.message).toEqual(["[1] zip must be an integer number"]);
    expect((await (await site({ errorFormat: "grouped" })).ask("/", bad)).body.message).toEqual({
      email: ["email must be an email"],
      "address.zip": ["zip must be an integer number"],
    });
  });

  test("are not tripped by bytes, or by keys named constructor", async () => {
    const { ask } = await site({ whitelist: true, transform: true });
    expect((await ask("/", { method: "POST", body: Buffer.alloc(300_000) })).status).toBe(400);
    expect(
      (await ask("/", json({ ...good, z: { constructor: 1 }, y: [{ constructor: { name: 1 } }] }))).body.dto,
    ).toEqual(good);
  });

  test("give an exceptionFactory no value but the one at fault", async () => {
    const { ask } = await site({ exceptionFactory: (errors) => new BadRequestException(errors) });
    const { text } = await ask("/", json({ email: "a", password: "secret", address: { zip: "x", code: "secret" } }));
    expect([text.includes('"value":"x"'), text.includes("secret")]).toEqual([true, false]);
  });

  test("are serialised without what they exclude", async () => {
    const { ask } = await site();
    expect([(await ask("/")).body, (await ask("/plain")).body]).toEqual([[{ name: "a" }], { name: "b" }]);
  });
});

test("one query value is a list of one where the schema wants a list", async () => {
  const tags = v.array(v.picklist(["a", "b"]));
  @Controller()
  class Home {
    @Get() list(@Query({ schema: v.object({ tags, q: v.string() }) }) all, @Query("tags", { schema: tags }) one) {
      return [all, one];
    }
  }
  const { ask } = await serve({ controllers: [Home] });
  expect((await ask("/?tags=a&q=x")).body).toEqual([{ tags: ["a"], q: "x" }, ["a"]]);
  expect([(await ask("/?tags=a&tags=b&q=x")).body[1], (await ask("/?tags=c&q=x")).status]).toEqual([["a", "b"], 400]);
});
