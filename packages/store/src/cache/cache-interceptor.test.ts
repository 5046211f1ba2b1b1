import { expect, test } from "bun:test";
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  Headers,
  NotFoundException,
  Post,
  Req,
  Res,
  ResponseSchema,
  Sse,
  UseGuards,
  UseInterceptors,
} from "@dwex/core";
import { Exclude } from "class-transformer";
import * as v from "valibot";
import { startApp } from "../../../../test/scaling/app.ts";
import { until } from "../../../../test/support/until.ts";
import { onEachBackend } from "../../test/backends.ts";
import { Cache, CacheInterceptor, CacheKey, CacheModule, CachePublic, CacheTags, CacheTTL } from "../index.ts";

class Account {
  name = "ada";
  @Exclude() password = "hunter2";
}

/** Tells users apart by a header that the cache otherwise ignores. */
const signIn = {
  canActivate(context) {
    const req = context.getRequest();
    req.user = { name: req.get("user-agent"), toJSON: () => "hidden" };
    return true;
  },
};

@Controller()
@UseInterceptors(ClassSerializerInterceptor, CacheInterceptor)
class Pages {
  runs = 0;

  @Get("count")
  @CacheTags("counts")
  async count() {
    await Bun.sleep(20);
    return { run: ++this.runs };
  }

  @Post("count")
  post() {
    return ++this.runs;
  }

  @Get("brief")
  @CacheTTL(() => 30)
  brief() {
    return ++this.runs;
  }

  @Get("named")
  @CacheKey("name")
  named() {
    return ++this.runs;
  }

  @Get("public")
  @CachePublic()
  everybody(@Headers("accept-language") language) {
    return `${language} ${++this.runs}`;
  }

  @Get("me")
  @CacheKey("me")
  @UseGuards(signIn)
  async me(@Req() req) {
    await Bun.sleep(20);
    return req.user.name;
  }

  @Get("account")
  account() {
    return new Account();
  }

  @Get("dated")
  @ResponseSchema(200, v.object({ at: v.date() }))
  dated() {
    return { at: new Date(0), secret: 1 };
  }

  @Get("cookie")
  async cookie(@Res({ passthrough: true }) res) {
    const run = ++this.runs;
    await Bun.sleep(20);
    res.cookie("sid", String(run));
    return run;
  }

  @Get("response")
  response() {
    return new Response(String(++this.runs));
  }

  @Get("missing")
  async missing() {
    await Bun.sleep(20);
    throw new NotFoundException(`run ${++this.runs}`);
  }

  @Sse("events")
  async *events() {
    yield { data: `run ${++this.runs}` };
  }
}

onEachBackend((store) => {
  async function open(options = {}) {
    const app = await startApp({ imports: [store(), CacheModule.register(options)], controllers: [Pages] });
    const ask = async (path, headers = {}, method = "GET") => {
      const response = await fetch(app.url + path, { headers, method });
      return `${response.headers.get("x-cache")} ${await response.text()}`;
    };
    return Object.assign(app, { ask });
  }

  test("a GET is cached by its URL, other methods are not, and concurrent misses run the handler once", async () => {
    await using app = await open();
    const answers = await Promise.all(Array.from({ length: 10 }, () => app.ask("/count")));
    expect(answers.sort()).toEqual([...Array(9).fill('HIT {"run":1}'), 'MISS {"run":1}']);
    expect(await app.ask("/count?page=2")).toBe('MISS {"run":2}');
    expect([await app.ask("/count", {}, "POST"), await app.ask("/count", {}, "POST")]).toEqual(["null 3", "null 4"]);
  });

  test("@CacheTTL and @CacheKey apply", async () => {
    await using app = await open();
    expect([await app.ask("/named?a"), await app.ask("/named?b")]).toEqual(["MISS 1", "HIT 1"]);
    await app.ask("/brief");
    expect(await until(async () => (await app.ask("/brief")) === "MISS 3")).toBe(true);
  });

  test.each(["authorization", "cookie", "x-api-key", "x-never-heard-of"])(
    "callers who differ in %s share nothing",
    async (name) => {
      await using app = await open();
      const answers = [];
      for (const value of ["a=1", "a=2", "a=1", undefined])
        answers.push(await app.ask("/count", value ? { [name]: value } : {}));
      expect(answers).toEqual(['MISS {"run":1}', 'MISS {"run":2}', 'HIT {"run":1}', 'MISS {"run":3}']);
    },
  );

  test("users are kept apart however they were identified, under one @CacheKey and at the same moment", async () => {
    await using app = await open();
    const askAll = () => Promise.all(["ada", "bob"].map((name) => app.ask("/me", { "user-agent": name })));
    expect([...(await askAll()), ...(await askAll())]).toEqual(["MISS ada", "MISS bob", "HIT ada", "HIT bob"]);
  });

  test("tracing headers, and those in ignoreHeaders, do not spoil a hit", async () => {
    await using app = await open({ ignoreHeaders: ["X-Edge-Id"] });
    await app.ask("/count");
    expect(await app.ask("/count", { "x-request-id": "7", traceparent: "7", "x-edge-id": "7" })).toStartWith("HIT");
  });

  test("@CachePublic shares one answer, but for a header that the handler takes", async () => {
    await using app = await open();
    const ask = (cookie, language) => app.ask("/public", { cookie, "accept-language": language });
    expect([await ask("a=1", "en"), await ask("a=2", "en"), await ask("a=1", "fr")]).toEqual([
      "MISS en 1",
      "HIT en 1",
      "MISS fr 2",
    ]);
  });

  test("deleting a URL, or invalidating a tag, ends every user's copy", async () => {
    await using app = await open();
    const states = () =>
      Promise.all(["a", "b"].map(async (authorization) => (await app.ask("/count", { authorization })).split(" ")[0]));
    await states();
    expect(await states()).toEqual(["HIT", "HIT"]);
    await app.get(Cache).del("/count");
    expect(await states()).toEqual(["MISS", "MISS"]);
    await app.get(Cache).invalidate("counts");
    expect(await states()).toEqual(["MISS", "MISS"]);
  });

  test("a hit passes through a serializer and a response schema as a miss does", async () => {
    await using app = await open();
    for (const state of ["MISS", "HIT"]) {
      expect(await app.ask("/account")).toBe(`${state} {"name":"ada"}`);
      expect(await app.ask("/dated")).toBe(`${state} {"at":"1970-01-01T00:00:00.000Z"}`);
    }
  });

  test.each(["/cookie", "/response", "/missing", "/events"])("the answer of %s is never replayed", async (path) => {
    await using app = await open();
    expect(await app.ask(path)).not.toBe(await app.ask(path));
    expect(app.get(Pages).runs).toBe(2);
  });

  test("concurrent callers of a route that fails each get their own error", async () => {
    await using app = await open();
    expect(new Set(await Promise.all([1, 2, 3].map(() => app.ask("/missing")))).size).toBe(3);
  });

  test("concurrent callers of a route that sets a cookie each get their own", async () => {
    await using app = await open();
    const responses = await Promise.all([1, 2, 3].map(() => fetch(`${app.url}/cookie`)));
    expect(responses.map(({ headers }) => headers.get("set-cookie").split(";")[0]).sort()).toEqual([
      "sid=1",
      "sid=2",
      "sid=3",
    ]);
  });
});
