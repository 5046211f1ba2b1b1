import { describe, expect, test } from "bun:test";
import {
  Controller,
  Delete,
  Get,
  HostParam,
  Module,
  Next,
  Param,
  RequestMapping,
  RequestMethod,
  Res,
  RouterModule,
  UseGuards,
  VERSION_NEUTRAL,
  Version,
  VersioningType,
} from "@dwex/core";
import { seeded } from "../../../../test/support/random.ts";
import { refusal, serve } from "../../test/serve.ts";

/** A controller whose handlers give their own route and its parameters. */
function echoing(routes, options = {}) {
  class Routes {}
  for (const route of routes) {
    const [method, path] = route.split(" ");
    Routes.prototype[route] = (params, res) => void res.set("x-route", encodeURI(route)).json({ route, params });
    Param()(Routes.prototype, route, 0);
    Res()(Routes.prototype, route, 1);
    RequestMapping({ path, method: RequestMethod[method] })(Routes.prototype, route, {});
  }
  Controller(options)(Routes);
  return Routes;
}

test.each([
  ["/a/b", "GET a/b", {}],
  ["/a/b/", "GET a/b", {}],
  ["/a/B", "GET a/:id", { id: "B" }],
  ["/a/x%20y%2Fz%25", "GET a/:id", { id: "x y/z%" }],
  ["/a/x.y.json", "GET a/:name.json", { name: "x.y" }],
  ["/a/x/y%20z", "GET a/*rest", { rest: ["x", "y z"] }],
  ["/a/z", "GET a/:id", { id: "z" }],
  ["/q/z", "GET :first/z", { first: "q" }],
  ["/w/z", "GET w/*", { path: ["z"] }],
  ["/w", "GET w/*", {}],
  ["/opt", "GET opt{/:id}", {}],
  ["/opt/1", "GET opt{/:id}", { id: "1" }],
  ["/old", "GET old/:id?", {}],
  ["/fly/a-b-c", "GET fly/:from-:to", { from: "a-b", to: "c" }],
  ["/m/1/2/end", "GET m/*between/end", { between: ["1", "2"] }],
  ["/caf%C3%A9", "GET café", {}],
  ["/a/x/../b", "GET a/b", {}],
])("%s goes to the most specific route, whatever the order of declaration", async (target, route, params) => {
  const routes = [
    "GET a/*rest",
    "GET :first/z",
    "GET a/:id",
    "GET a/:name.json",
    "GET a/b",
    "GET w/*",
    "GET opt{/:id}",
    "GET old/:id?",
    "GET fly/:from-:to",
    "GET m/*between/end",
    "GET café",
  ];
  for (const order of [routes, routes.toReversed()]) {
    const { ask } = await serve({ controllers: [echoing(order)] });
    expect((await ask(target)).body).toEqual({ route, params });
  }
});

test("Bun's router and the fallback matcher agree on random tables and targets", async () => {
  const { pick, some, below } = seeded(20_26);
  let routed = 0;
  for (let round = 0; round < 40; round++) {
    const table = new Map();
    for (let count = 0; count < 14; count++) {
      const segments = some(3, (at) => pick(["a", "b", "a", `:p${at}`, `:q${at}`, `:n${at}.x`, "b.x"]));
      const route = `${pick(["GET", "GET", "POST", "ALL", "HEAD"])} /${[...segments, ...(below(7) ? [] : ["*rest"])].join("/")}`;
      table.set(route.replace(/:\w+/g, ":"), route);
    }
    const { app, ask } = await serve({ controllers: [echoing(table.values())] });
    for (let count = 0; count < 50; count++) {
      const pieces = () =>
        below(4)
          ? pick(["a", "b", "c", "b.x"])
          : pick(["", ".", "..", "%2e%2e", "%61", "a%2Fb", "a\\b", "a#b", "%zz", "%C3%A9", "é"]);
      const [target, method] = [
        `/${some(3, pieces).join("/")}${pick(["", "", "?a/b"])}`,
        pick(["GET", "GET", "POST", "HEAD"]),
      ];
      const onSocket = await ask(target, { method });
      const inProcess = await app.fetch(new Request(`http://localhost${target}`, { method }));
      const expected = [inProcess.status, inProcess.headers.get("x-route"), await inProcess.text()];
      expect(
        [onSocket.status, onSocket.headers.get("x-route"), onSocket.text],
        `${method} ${target} in ${[...table.values()]}`,
      ).toEqual(expected);
      if (onSocket.status < 300) routed++;
    }
  }
  expect(routed).toBeGreaterThan(800);
});

test("a known path with another method is a 405 with Allow, and an unknown one a 404", async () => {
  const { ask } = await serve({ controllers: [echoing(["GET a/:id", "DELETE a/1"])] });
  const refused = await ask("/a/1", { method: "PUT" });
  expect([refused.status, refused.headers.get("allow"), refused.body.error]).toEqual([
    405,
    "DELETE, GET, HEAD",
    "Method Not Allowed",
  ]);
  expect((await ask("/a/2", { method: "OPTIONS" })).headers.get("allow")).toBe("GET, HEAD");
  expect((await ask("/b?c")).body).toEqual({ message: "Cannot GET /b?c", error: "Not Found", statusCode: 404 });
  expect((await ask("/a/%E0%A4%A")).status).toBe(400);
});

test("a Host header that is no host does not change the route", async () => {
  const { ask } = await serve({ controllers: [echoing(["GET a/*rest", "GET b"])] });
  expect((await ask("/a/../b", { headers: { host: "x/y?z" } })).body.route).toBe("GET b");
});

test("the global prefix, its exclusions and RouterModule build the path", async () => {
  @Module({ controllers: [echoing(["GET list"], { path: ["cats", "kittens"] })] })
  class Cats {}
  const imports = [Cats, RouterModule.register([{ path: "admin", children: [{ path: ":shop", module: Cats }] }])];
  const { ask } = await serve({ imports, controllers: [echoing(["GET health", "POST health", "GET up/:id"])] }, (app) =>
    app.setGlobalPrefix("/api/", { exclude: [{ path: "health", method: RequestMethod.GET }, "up/{*any}"] }),
  );
  expect((await ask("/api/admin/north/kittens/list")).body.params).toEqual({ shop: "north" });
  const statuses = await Promise.all([
    ask("/health"),
    ask("/api/health", { method: "POST" }),
    ask("/up/1"),
    ask("/api/up/1"),
  ]);
  expect(statuses.map(({ status }) => status)).toEqual([200, 201, 200, 404]);
});

test("a controller inherits routes, guards and parameters, and an override drops its route", async () => {
  @UseGuards({ canActivate: (call) => call.getRequest().query.key === "k" })
  class Base {
    name = "base";
    again(@Param("id") _id) {}
    @Get(":id") one(@Param("id") id: string) {
      return `${this.name} ${id}`;
    }
    @Delete(":id") remove() {}
  }
  @Controller("child")
  class Child extends Base {
    name = "child";
    @Get("again/:id") again(id) {
      return id;
    }
    remove() {}
  }
  const { ask } = await serve({ controllers: [Child] });
  expect((await ask("/child/1?key=k")).text).toBe("child 1");
  expect((await ask("/child/again/2?key=k")).text).toBe("2");
  expect([(await ask("/child/1")).status, (await ask("/child/1", { method: "DELETE" })).status]).toEqual([403, 405]);
});

test("a route with a host wins for that host, and others fall through", async () => {
  @Controller({ host: ":account.example.com" })
  class Tenant {
    @Get("a") home(@HostParam() hosts) {
      return hosts;
    }
  }
  @Controller({ host: "www.example.com" })
  class Main {
    @Get("a") home() {
      return "www";
    }
  }
  const { ask } = await serve({ controllers: [echoing(["GET :any"]), Tenant, Main] });
  const at = async (host) => (await ask("/a", { headers: { host } })).body;
  expect([await at("acme.EXAMPLE.com:80"), await at("www.example.com"), (await at("a.b.example.com")).route]).toEqual([
    { account: "acme" },
    "www",
    "GET :any",
  ]);
});

describe("versioning", () => {
  @Controller({ path: "v", version: "1" })
  class Versioned {
    @Get() one() {
      return "one";
    }
    @Get() @Version(["2", "3"]) two() {
      return "two";
    }
    @Get() @Version(VERSION_NEUTRAL) neutral() {
      return "neutral";
    }
  }
  test.each([
    [{ type: VersioningType.URI }, (version) => [`/v${version}/v`], null],
    [
      { type: VersioningType.HEADER, header: "X-Version" },
      (version) => ["/v", { headers: { "x-version": version } }],
      "X-Version",
    ],
    [
      { type: VersioningType.MEDIA_TYPE, key: "v=" },
      (version) => ["/v", { headers: { accept: `application/json; v=${version}` } }],
      "Accept",
    ],
    [{ type: VersioningType.CUSTOM, extractor: (req) => req.query.v }, (version) => [`/v?v=${version}`], null],
  ])("%j picks the handler", async (options, request, vary) => {
    const { ask } = await serve({ controllers: [Versioned] }, (app) => app.enableVersioning(options));
    const answers = [await ask(...request("1")), await ask(...request("3")), await ask("/v")];
    expect(answers.map(({ text }) => text)).toEqual(["one", "two", "neutral"]);
    expect(answers[2].headers.get("vary")).toBe(vary);
  });

  test("without enableVersioning the duplicate says so", async () => {
    expect((await refusal({ controllers: [Versioned] })).message).toContain("call app.enableVersioning()");
  });
});

test("@Next passes on to the next route, through that route's middleware", async () => {
  const seen = [];
  @Controller()
  class Front {
    @Get("a/b") maybe(@Next() next) {
      next();
    }
    @Get("c") last(@Next() next) {
      next();
    }
  }
  const Back = echoing(["GET a/:id"]);
  const note = (name) => (_req, _res, next) => {
    seen.push(name);
    next();
  };
  @Module({ controllers: [Front, Back] })
  class App {
    configure(consumer) {
      consumer.apply(note("back")).forRoutes(Back);
    }
  }
  const { ask } = await serve(App, (app) => app.use(note("app")));
  expect([(await ask("/a/b")).body.params, seen]).toEqual([{ id: "b" }, ["app", "back"]]);
  expect((await ask("/c")).status).toBe(404);
});
