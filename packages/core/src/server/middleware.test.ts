import { expect, test } from "bun:test";
import {
  Controller,
  ForbiddenException,
  Get,
  Injectable,
  Module,
  Post,
  Req,
  RequestMethod,
  Scope,
  Version,
} from "@dwex/core";
import { seeded } from "../../../../test/support/random.ts";
import { json, refusal, serve } from "../../test/serve.ts";

const refuse = (_req, _res, next) => next(new ForbiddenException());
const statusesOf = (ask, requests) =>
  Promise.all(
    requests.map(
      async (each) =>
        (await ask(each.split(" ").at(-1), { method: each.includes(" ") ? each.split(" ")[0] : "GET" })).status,
    ),
  );

function configured(controllers, configure, providers = []) {
  @Module({ controllers, providers })
  class App {
    configure = configure;
  }
  return App;
}

@Controller("cats")
class Cats {
  @Get() list() {}
  @Post() add() {}
  @Get(":id") one() {}
  @Get(":id/toys") @Version("2") toys() {}
}

test.each([
  ["a path covers all beneath it", (apply) => apply.forRoutes("cats"), [403, 403, 403, 403, 403, 403]],
  ["a controller covers its routes", (apply) => apply.forRoutes(Cats), [403, 403, 403, 403, 403, 403]],
  ["a wildcard covers everything", (apply) => apply.forRoutes("*"), [403, 403, 403, 403, 403, 403]],
  [
    "a method covers one path, and HEAD with GET",
    (apply) => apply.forRoutes({ path: "cats", method: RequestMethod.GET }),
    [403, 403, 201, 200, 200, 200],
  ],
  ["a literal covers one value of a parameter", (apply) => apply.forRoutes("cats/1"), [200, 200, 201, 403, 200, 403]],
  ["a named wildcard covers everything too", (apply) => apply.forRoutes("*rest"), [403, 403, 403, 403, 403, 403]],
  [
    "excluding what is beneath a path leaves the path covered",
    (apply) => apply.exclude("cats/{*rest}").forRoutes("*"),
    [403, 403, 403, 200, 200, 200],
  ],
  ["a version may be written in the path", (apply) => apply.forRoutes("v2/cats"), [200, 200, 201, 200, 200, 403]],
  [
    "exclusions are exact",
    (apply) => apply.exclude("cats/2", { path: "cats", method: RequestMethod.POST }).forRoutes(Cats),
    [403, 403, 201, 403, 200, 403],
  ],
])("under a prefix, %s", async (_, bind, expected) => {
  const { ask } = await serve(
    configured([Cats], (consumer) => bind(consumer.apply(refuse))),
    (app) => app.setGlobalPrefix("api").enableVersioning(),
  );
  expect(
    await statusesOf(ask, [
      "/api/cats",
      "HEAD /api/cats",
      "POST /api/cats",
      "/api/cats/1",
      "/api/cats/2",
      "/api/v2/cats/1/toys",
    ]),
  ).toEqual(expected);
});

test("no spelling of a URL, and no HEAD, reaches what is under /admin without its middleware", async () => {
  const reached = [];
  const { pick, some } = seeded(11);
  const reach = (req, ...segments) => {
    if (segments.join("/").split("/")[0] === "admin") reached.push(req.wasChecked === true);
  };
  @Controller()
  class Home {
    @Get("admin/:id") literal(@Req() req) {
      reach(req, "admin");
    }
    @Get(":section/x") param(@Req() req) {
      reach(req, req.params.section);
    }
    @Get("*rest") wildcard(@Req() req) {
      reach(req, ...req.params.rest);
    }
  }
  const check = (req, _, next) => {
    req.wasChecked = true;
    next();
  };
  const sites = [
    await serve({ controllers: [Home] }, (app) => app.use("/admin", check)),
    await serve(configured([Home], (consumer) => consumer.apply(check).exclude("x/{*any}").forRoutes("admin"))),
    await serve({ controllers: [Home] }, (app) =>
      app.use((req, res, next) =>
        /^\/admin\//.test(req.path) || !req.route?.path.startsWith("/admin") ? check(req, res, next) : next(),
      ),
    ),
  ];
  for (let round = 0; round < 500; round++) {
    const target = `/${[pick(["admin", "%61dmin", "admin%2Fx", "x", ""]), ...some(2, () => pick(["x", "admin", "..", "%2e%2E", ".", "", "..\\x", "#", "%zz"]))].join("/")}`;
    for (const { ask } of sites) await ask(target, { method: pick(["GET", "HEAD"]) });
  }
  expect(reached.length).toBeGreaterThan(300);
  expect(reached).not.toContain(false);
});

test("a middleware class injects, per request where it must, and sees the body", async () => {
  @Injectable({ scope: Scope.REQUEST })
  class Visit {
    notes = [];
  }
  @Injectable()
  class Noting {
    constructor(readonly visit: Visit) {}
    use(req, _, next) {
      this.visit.notes.push(req.body.a);
      next();
    }
  }
  @Controller()
  class Home {
    constructor(readonly visit: Visit) {}
    @Post() run() {
      return this.visit.notes;
    }
  }
  const { ask } = await serve(configured([Home], (consumer) => consumer.apply(Noting).forRoutes(Home), [Visit]));
  expect([(await ask("/", json({ a: 1 }))).body, (await ask("/", json({ a: 2 }))).body]).toEqual([[1], [2]]);
  expect((await refusal(configured([], (consumer) => consumer.apply(Noting).forRoutes("*")))).message).toContain(
    "Needed by Noting",
  );
});

test("middleware under a path sees relative URLs, and the handler whole ones", async () => {
  @Controller()
  class Home {
    @Get("a/b") run(@Req() req) {
      return [...req.seen, req.url];
    }
  }
  const { ask } = await serve({ controllers: [Home] }, (app) =>
    app.use("/:first", (req, _, next) => {
      req.seen = [req.params.first, req.baseUrl, req.url, req.originalUrl];
      next();
    }),
  );
  expect((await ask("/a/b?c")).body).toEqual(["a", "/a", "/b?c", "/a/b?c", "/a/b?c"]);
});

test("middleware may answer a path that has no route, and error middleware gets earlier errors", async () => {
  const { ask } = await serve({ controllers: [Cats] }, (app) =>
    app
      .use("/own", (_, res) => res.send("own"))
      .use("/cats", () => {
        throw new Error("boom");
      })
      .use((error, _req, res, _next) => res.status(418).send(error.message)),
  );
  expect([(await ask("/own/x")).text, (await ask("/cats")).text, (await ask("/none")).status]).toEqual([
    "own",
    "boom",
    404,
  ]);
});

test("middleware that wraps res.send sees results and exceptions", async () => {
  const seen = [];
  @Controller()
  class Home {
    @Get("text") text() {
      return "a";
    }
    @Get("json") json() {
      return [1];
    }
  }
  const { ask } = await serve({ controllers: [Home] }, (app) =>
    app.use((_, res, next) => {
      const send = res.send.bind(res);
      res.send = (body) => {
        seen.push(body);
        return send(body);
      };
      next();
    }),
  );
  expect([
    (await ask("/text")).headers.get("content-type").split(";")[0],
    (await ask("/json")).body,
    (await ask("/none")).status,
  ]).toEqual(["text/plain", [1], 404]);
  expect(seen).toEqual(["a", "[1]", expect.stringContaining("Cannot GET")]);
});

test("set-up after the start, and a class given to app.use, are refused", async () => {
  const { app } = await serve({});
  expect(() => app.use(refuse)).toThrow("Move it before app.listen()");
  expect(
    (
      await refusal({}, (each) =>
        each.use(
          class {
            use() {}
          },
        ),
      )
    ).message,
  ).toContain("configure()");
});

test("another spelling of an excluded route, which a parameter route takes, is not excluded", async () => {
  @Controller("a")
  class Home {
    @Get(["login", "é"]) login() {}
    @Get(":id") one() {}
  }
  const { ask } = await serve(
    configured([Home], (consumer) => consumer.apply(refuse).exclude("a/login", "a/é").forRoutes("a")),
  );
  expect(await statusesOf(ask, ["/a/login", "/a/%C3%A9", "/a/%6cogin", "/a/%c3%a9"])).toEqual([200, 200, 403, 403]);
});

test("a second call of next() does not run the handler again", async () => {
  let calls = 0;
  @Controller()
  class Home {
    @Get() async run() {
      calls++;
    }
  }
  await (
    await serve({ controllers: [Home] }, (app) =>
      app.use((_req, _res, next) => {
        next();
        next();
      }),
    )
  ).ask("/");
  expect(calls).toBe(1);
});
