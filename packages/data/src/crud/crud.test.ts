import { describe, expect, test } from "bun:test";
import { Controller, Get, Injectable, SetMetadata, UseGuards, UseInterceptors } from "@dwex/core";
import { customType, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { seeded } from "../../../../test/support/random.ts";
import { onBoth } from "../../test/databases.ts";
import { serve } from "../../test/serve.ts";
import { users } from "../../test/sqlite/schema.ts";
import { CrudController, Rules, Transactional } from "../index.ts";

onBoth("A CRUD controller", (bench) => {
  const { users, posts, likes } = bench;

  @Controller("users")
  class UsersController extends CrudController(users, {
    hidden: ["secret"],
    readOnly: ["role"],
    filter: ["name", "age", "role"],
    sort: ["name", "age"],
    defaultLimit: 3,
    maxLimit: 10,
    validate: { email: v.pipe(v.string(), v.toLowerCase(), v.email("Not an address")) },
  }) {
    @Get("first")
    async first() {
      return this.present(await this.model.get(1));
    }
  }

  @Controller("posts")
  class PostsController extends CrudController(posts, {
    filter: ["title", "views", "score", "isDraft", "publishedAt"],
    defaultSort: "-id",
  }) {}

  @Controller("likes")
  class LikesController extends CrudController(likes) {}

  async function withPeople() {
    const started = await serve(bench, { controllers: [UsersController, PostsController, LikesController] });
    await started.Users.create([
      { name: "Ann", age: 30, email: "ann@example.com", role: "admin", secret: "hunter2" },
      { name: "Bob", age: 20 },
      { name: "Cy, Jr" },
      { name: "Di", age: 20 },
    ]);
    return started;
  }

  test("creates, reads, replaces, patches and removes a row", async () => {
    const { send } = await withPeople();
    const eve = { id: 5, name: "Eve", email: "eve@example.com", age: 9, role: "reader" };
    expect(await send("POST /users", { name: "Eve", email: "EVE@example.com", age: 9 })).toEqual([201, eve]);
    expect(await send("GET /users/5")).toEqual([200, eve]);
    expect(await send("PATCH /users/5", { age: null })).toEqual([200, { ...eve, age: null }]);
    expect(await send("PATCH /users/5", {})).toEqual([200, { ...eve, age: null }]);
    expect(await send("PUT /users/5", { name: "Eva", age: 1 })).toEqual([
      200,
      { ...eve, name: "Eva", age: 1, email: null },
    ]);
    expect(await send("DELETE /users/5")).toEqual([204, undefined]);
    for (const [method, body] of [["GET"], ["PUT", { name: "a" }], ["PATCH", { age: 1 }], ["DELETE"]]) {
      expect(await send(`${method} /users/5`, body)).toEqual([
        404,
        { statusCode: 404, error: "Not Found", message: "No such row in users" },
      ]);
    }
  });

  test("a PUT takes back what a GET gave, and leaves read-only and hidden columns alone", async () => {
    const { send, Users } = await withPeople();
    const [, ann] = await send("GET /users/first");
    expect((await send("PUT /users/1", { ...ann, id: 9, role: "reader", age: 31 }))[1]).toEqual({ ...ann, age: 31 });
    expect((await Users.get(1)).secret).toBe("hunter2");
  });

  test("pages, with a maximum", async () => {
    const { send } = await withPeople();
    const page = async (query) => {
      const [, { data, ...rest }] = await send(`GET /users?${query}`);
      return { ...rest, ids: data.map((row) => row.id) };
    };
    expect(await page("")).toEqual({ total: 4, limit: 3, skip: 0, ids: [1, 2, 3] });
    expect(await page("$skip=3")).toEqual({ total: 4, limit: 3, skip: 3, ids: [4] });
    expect(await page("$skip=9")).toEqual({ total: 4, limit: 3, skip: 9, ids: [] });
    expect(await page("$limit=0&age=20")).toEqual({ total: 2, limit: 0, skip: 0, ids: [] });
    expect((await send("GET /users?$limit=11"))[1].message).toEqual(["$limit: Expected a whole number from 0 to 10"]);
  });

  test.each(["simple", "extended"])("filters and sorts, with the %s query parser", async (queryParser) => {
    const { send, Users } = await serve(bench, { controllers: [UsersController], appOptions: { queryParser } });
    await Users.create([
      { name: "Ann", age: 30, role: "admin" },
      { name: "Bob", age: 20 },
      { name: "Cy, Jr" },
      { name: "Di", age: 20 },
    ]);
    for (const [query, ids] of Object.entries({
      "name=Cy,+Jr": [3],
      "age[$eq]=20": [2, 4],
      "age[$gte]=20&age[$lt]=30&name[$neq]=Di": [2],
      "name[$in]=Ann&name[$in]=Cy,+Jr": [1, 3],
      "role[$nin]=reader": [1],
      "age[$between]=25&age[$between]=35": [1],
      "name[$ilike]=%25B": [2],
      "name[$like]=%25B": [],
      "age[$null]=true": [3],
      "age[$null]=false&$sort=age,-name": [4, 2, 1],
      "$sort=-age": [3, 1, 2, 4],
      "name=' or 1=1 --": [],
    })) {
      const [, { data }] = await send(`GET /users?$limit=10&${query}`);
      expect([query, data.map((row) => row.id)]).toEqual([query, ids]);
    }
  });

  test("a hidden column is never sent, and is refused like one that does not exist", async () => {
    const { send } = await withPeople();
    const answers = [await send("GET /users"), await send("GET /users/1"), await send("PATCH /users/1", { age: 2 })];
    expect(JSON.stringify(answers)).not.toMatch(/secret|hunter2/);
    const attempts = async (key) => {
      const queries = [`${key}=x`, `${key}[$like]=h%25`, `$sort=${key}`, `$select=${key}`];
      const found = await Promise.all([
        ...queries.map((each) => send(`GET /users?${each}`)),
        send("PATCH /users/1", { [key]: "x" }),
      ]);
      expect(found.map(([status]) => status)).toEqual([400, 400, 400, 400, 400]);
      return JSON.stringify(found).replaceAll(key, "KEY");
    };
    expect(await attempts("secret")).toBe(await attempts("nonesuch"));
  });

  test("bad input is a 400 that names each field", async () => {
    const { send, Users } = await withPeople();
    const problems = async (...args) => {
      const [status, { message }] = await send(...args);
      expect(status).toBe(400);
      return message;
    };
    expect(await problems("POST /users", { id: 7, role: "admin", age: "9", email: "nope", x: 1 })).toEqual([
      "name: Required",
      "id: Cannot be written",
      "role: Cannot be written",
      expect.stringMatching(/^age: Expected a whole number/),
      "email: Not an address",
      "x: Unknown field",
    ]);
    expect(await problems("PATCH /users/1", { name: null })).toEqual(["name: Cannot be null"]);
    expect(await problems("PUT /users/1", {})).toEqual(["name: Required"]);
    for (const body of [undefined, [{ name: "a" }]])
      expect(await problems("POST /users", body)).toEqual(["Expected a JSON object"]);
    for (const name of ["x".repeat(41), "a\0", "\ud800"]) await problems("POST /users", { name });
    for (const publishedAt of ["2030-02-30T00:00:00Z", "2030-01-01T00:00", "soon"])
      await problems("POST /posts", { title: "t", publishedAt });
    expect(await problems("POST /users", { name: "a", age: -1 })).toBe("The values are not allowed in users");
    for (const path of [
      "/abc",
      "/1.5",
      "?email=a",
      "?age=",
      "?age=1&age=2",
      "?name[$regex]=a",
      "?$sort=email",
      "?$skip=-1",
    ]) {
      await problems(`GET /users${path}`);
    }
    expect(await Users.total()).toBe(4);
  });

  test("a unique violation or a missing reference is a 409", async () => {
    const { send } = await withPeople();
    const conflict = { statusCode: 409, error: "Conflict", message: "A row of users with the same email exists" };
    expect(await send("POST /users", { name: "a", email: "ann@example.com" })).toEqual([409, conflict]);
    expect(await send("PATCH /users/2", { email: "ann@example.com" })).toEqual([409, conflict]);
    expect((await send("POST /posts", { title: "t", authorId: 99 }))[0]).toBe(409);
  });

  test("dates, booleans and JSON make the round trip, and can be filtered on", async () => {
    const { send } = await withPeople();
    const post = {
      title: "t",
      isDraft: true,
      score: 0.5,
      details: { a: [1] },
      publishedAt: "2030-01-31T12:00:00.000Z",
    };
    expect((await send("POST /posts", { ...post, publishedAt: "2030-01-31T13:00+01:00" }))[1]).toMatchObject(post);
    await send("POST /posts", { title: "newer" });
    expect((await send("GET /posts"))[1].data.map((row) => row.title)).toEqual(["newer", "t"]);
    expect(
      (await send("GET /posts?isDraft=true&score[$lt]=1&publishedAt[$gt]=2030-01-01T00:00:00Z"))[1].data,
    ).toMatchObject([post]);
  });

  test("a composite key takes a path segment for each column", async () => {
    const { send } = await withPeople();
    await send("POST /likes", { userId: 1, postId: 2 });
    expect(await send("PATCH /likes/1/2", { stars: 4 })).toEqual([200, { userId: 1, postId: 2, stars: 4 }]);
    expect([(await send("GET /likes/2/1"))[0], (await send("PATCH /likes/1/2", { userId: 3 }))[0]]).toEqual([404, 400]);
  });

  test("no mix of odd values and parameters is ever a 500", async () => {
    const { send } = await withPeople();
    const { pick, some } = seeded(6);
    const texts = [
      "",
      "1",
      "-0",
      "1e999",
      "1e-999",
      "2147483648",
      "0.5",
      "true",
      "\0",
      "\\",
      "%",
      "🙂",
      "9999-12-31T23:59:59-23:59",
      "0001-01-01T00:00:00Z",
    ];
    const values = [...texts, 0, 1, 2 ** 31, 2 ** 53, 1e308, 0.5, true, null, [], {}, { $gt: 0 }, { "\0": "\0" }];
    const keys = [
      "title",
      "views",
      "score",
      "isDraft",
      "publishedAt",
      "details",
      "authorId",
      "constructor",
      "$sort",
      "$skip",
    ];
    const suffixes = ["", "", "[$gt]", "[$in]", "[$like]", "[$null]", "[$between]", "[", "[$or][0]"];
    const statuses = new Set();
    for (let round = 0; round < 300; round++) {
      const query = new URLSearchParams(some(2, () => [pick(keys) + pick(suffixes), pick(texts)]));
      const body = { title: "t", ...Object.fromEntries(some(2, () => [pick(keys), pick(values)])) };
      for (const call of [[`GET /posts?${query}`], [pick(["POST /posts", "PUT /posts/1"]), body]]) {
        const [status] = await send(...call);
        expect([call, status < 500]).toEqual([call, true]);
        statuses.add(status);
      }
    }
    expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 400]));
  });

  test("routes can be left out, guarded and wrapped, and rules fill write-only and hidden columns", async () => {
    @Injectable()
    class Closed {
      canActivate = (context) => !Reflect.getMetadata("closed", context.getHandler());
    }
    @Rules(users)
    class Accounts {
      modifyOnAdd = ({ entity }) => ({ ...entity, secret: `hashed ${entity.secret}`, email: "same@example.com" });
    }
    const envelope = { intercept: async (_, next) => ({ result: await next() }) };
    @Controller("accounts")
    @UseGuards(Closed)
    class AccountsController extends CrudController(users, {
      writeOnly: ["secret"],
      hidden: ["email", "age", "role"],
      routes: ["create", "update", "remove"],
      decorators: { remove: [SetMetadata("closed", true)], create: [UseInterceptors(envelope), Transactional()] },
    }) {}
    const { send, Users } = await serve(bench, { controllers: [AccountsController], providers: [Accounts] });
    expect(await send("POST /accounts", { name: "a", secret: "pw" })).toEqual([201, { result: { id: 1, name: "a" } }]);
    expect(await send("PUT /accounts/1", { name: "b" })).toEqual([200, { id: 1, name: "b" }]);
    expect((await Users.get(1)).secret).toBe("hashed pw");
    expect((await send("POST /accounts", { name: "c" }))[1].message).toBe("A row of users with the same values exists");
    expect([(await send("DELETE /accounts/1"))[0], (await send("GET /accounts"))[0]]).toEqual([403, 405]);
  });
});

describe("A mistake in a CRUD controller's options", () => {
  test.each([
    [{ hide: ["secret"] }, 'cannot be "hide"'],
    [{ hidden: ["secert"] }, 'hidden of CrudController(users) cannot be "secert"'],
    [{ hidden: "secret" }, "a list"],
    [{ hidden: ["id"] }, 'cannot be "id"'],
    [{ hidden: ["secret"], filter: ["secret"] }, "filter of"],
    [{ writeOnly: ["secret"], sort: ["secret"] }, "sort of"],
    [{ routes: ["delete"] }, "remove"],
    [{ decorators: { delete: [] } }, "decorators"],
    [{ validate: { name: () => true } }, "a Standard Schema"],
    [{ defaultLimit: 50, maxLimit: 10 }, "defaultLimit"],
  ])("%j is refused where the class is declared", (options, message) => {
    expect(() => CrudController(users, options)).toThrow(message);
  });

  test("a table needs an identifier, and a custom type a schema", () => {
    expect(() => CrudController(undefined)).toThrow("import cycle");
    expect(() => CrudController(sqliteTable("log", { line: text() }))).toThrow("no primary key");
    const odd = sqliteTable("odd", { id: integer().primaryKey(), money: customType({ dataType: () => "text" })() });
    expect(() => CrudController(odd)).toThrow("odd.money has a custom type");
  });
});
