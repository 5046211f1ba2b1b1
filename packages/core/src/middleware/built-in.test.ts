import { describe, expect, test } from "bun:test";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import {
  Body,
  Controller,
  compressionMiddleware,
  corsMiddleware,
  Get,
  Header,
  Injectable,
  Logger,
  Param,
  Post,
  Req,
  RequestContext,
  requestContextMiddleware,
  requestIdMiddleware,
  requestLoggerMiddleware,
  responseTimeMiddleware,
  ServiceUnavailableException,
} from "@dwex/core";
import { until } from "../../../../test/support/until.ts";
import { json, serve } from "../../test/serve.ts";

const long = "words ".repeat(1000);

@Injectable()
class Auditor {
  async path() {
    await Bun.sleep(2);
    new Logger("Audit").log("seen");
    return RequestContext.request.path;
  }
}

@Controller()
class Home {
  constructor(readonly auditor: Auditor) {}
  @Get("long") long() {
    return long;
  }
  @Get("short") short() {
    return "short";
  }
  @Get("image") @Header("content-type", "image/png") image() {
    return Buffer.from(long);
  }
  @Get("trickle") @Header("content-type", "text/plain") async *trickle(@Req() req) {
    yield "first";
    await new Promise((resolve) => req.on("close", resolve));
  }
  @Post(["write", "hooks/:name"]) write(@Body() _body) {
    return this.auditor.path();
  }
}

const site = (setUp) => serve({ controllers: [Home], providers: [Auditor] }, setUp);

describe("CORS", () => {
  test("a comma-separated origin is a list, and its headers are on errors too", async () => {
    const { ask } = await site((app) => app.use(corsMiddleware({ origin: "https://a.example, https://b.example/" })));
    const allowed = async (origin, init = {}) =>
      (await ask("/write", { ...init, headers: { ...init.headers, origin } })).headers.get(
        "access-control-allow-origin",
      );
    expect([await allowed("https://b.example", { ...json(1), body: "{" }), await allowed("https://c.example")]).toEqual(
      ["https://b.example", null],
    );
  });

  test.each([[{}], [{ origin: "*" }], [{ origin: true }], [{ origin: "https://a.example,*" }], [{ origin: [/.*/] }]])(
    "credentials with %j are refused",
    (options) => {
      expect(() => corsMiddleware({ ...options, credentials: true })).toThrow("List the origins");
    },
  );
});

test.each([
  ["/write", {}, 201],
  ["/write", { "sec-fetch-site": "same-origin" }, 201],
  ["/write", { "sec-fetch-site": "same-site" }, 403],
  ["/write", { origin: "http://localhost" }, 201],
  ["/write", { origin: "null" }, 403],
  ["/write", { "sec-fetch-site": "cross-site", origin: "https://admin.example" }, 201],
  ["/hooks/pay", { "sec-fetch-site": "cross-site" }, 201],
  ["/hooks/other", { "sec-fetch-site": "cross-site" }, 403],
])("CSRF protection answers POST %s with %j by %d", async (path, headers, status) => {
  const { ask } = await site((app) =>
    app
      .setGlobalPrefix("api")
      .use(requestContextMiddleware())
      .enableCsrfProtection({ trustedOrigins: ["https://ADMIN.example:443"], exclude: ["hooks/pay"] }),
  );
  expect([
    (await ask(`/api${path}`, { method: "POST", headers })).status,
    (await ask("/api/short", { headers })).status,
  ]).toEqual([status, 200]);
});

test("compression follows the client's choice, and leaves alone what would not gain", async () => {
  const { ask, url } = await site((app) => app.use(compressionMiddleware()));
  const get = (path, encoding) => ask(path, { headers: { "accept-encoding": encoding } });
  for (const [encoding, decompress] of [
    ["gzip, br", brotliDecompressSync],
    ["br;q=0.1, gzip", gunzipSync],
    ["zstd", Bun.zstdDecompressSync],
  ]) {
    const { bytes, headers } = await get("/long", encoding);
    expect([decompress(bytes).toString(), headers.get("vary"), headers.get("content-length")]).toEqual([
      long,
      "Accept-Encoding",
      String(bytes.length),
    ]);
  }
  for (const answer of [await get("/short", "br"), await get("/image", "br"), await get("/long", "identity")])
    expect(answer.headers.has("content-encoding")).toBe(false);
  const leaving = new AbortController();
  const trickle = await fetch(`${url}/trickle`, { signal: leaving.signal });
  expect([
    trickle.headers.get("content-encoding"),
    Buffer.from((await trickle.body.getReader().read()).value).toString(),
  ]).toEqual(["br", "first"]);
  leaving.abort();
});

test("a request's id reaches its response, singletons and log lines, and its time is reported", async () => {
  const { ask } = await site((app) =>
    app.use(requestIdMiddleware(), requestContextMiddleware(), responseTimeMiddleware(), requestLoggerMiddleware()),
  );
  const lines = [];
  const record = (fields, message) => lines.push({ ...fields, message });
  Logger.overrideLogger({ info: record, warn: record, error: record });
  const send = (path, id) =>
    ask(path, { ...json({}), headers: { "content-type": "application/json", "x-request-id": id } });
  const [kept, replaced] = await Promise.all([send("/write?token=secret", "abc-1"), send("/hooks/a", "not <plain>")]);
  expect([kept.text, kept.headers.get("x-request-id"), replaced.text]).toEqual(["/write", "abc-1", "/hooks/a"]);
  expect(replaced.headers.get("x-request-id")).toMatch(/^[\da-f-]{36}$/);
  expect(kept.headers.get("server-timing")).toMatch(/^total;dur=\d+\.\d+$/);
  await until(() => lines.length === 4);
  expect(lines.filter(({ requestId }) => requestId === "abc-1").map(({ message }) => message)).toEqual([
    "seen",
    "POST /write 201",
  ]);
  expect(RequestContext.request).toBeUndefined();
});

test.each([
  ["text", () => new Response("text")],
  ["bytes", () => new Response(new Uint8Array(3))],
  ["JSON", () => Response.json([1])],
  ["a named file", () => new Response(new File(["a,b"], "a.csv", { type: "text/csv" }))],
  ["a file on disk", () => new Response(Bun.file(import.meta.path))],
])("a Response of %s is sent the same whether or not its end is watched", async (_, make) => {
  @Controller()
  class Raw {
    @Get() get() {
      return make();
    }
  }
  const answers = [];
  for (const middleware of [[], [requestLoggerMiddleware()]]) {
    const { ask, logs } = await serve({ controllers: [Raw] }, (app) => app.use(middleware));
    const { status, headers, text } = await ask("/", { headers: { range: "bytes=0-1" } });
    answers.push([status, headers.get("content-type"), headers.get("content-length"), text]);
    await until(() => logs.filter((line) => line.includes("GET / 20")).length === middleware.length);
  }
  expect(answers[0]).not.toContain(null);
  expect(answers[1]).toEqual(answers[0]);
});

test("a Response that declares a length under the threshold is not compressed", async () => {
  @Controller()
  class Raw {
    @Get(":size") get(@Param("size") size) {
      return new Response("a".repeat(size), { headers: { "content-type": "text/plain", "content-length": size } });
    }
  }
  const { ask } = await serve({ controllers: [Raw] }, (app) => app.use(compressionMiddleware()));
  const encodingOf = async (size) =>
    (await ask(`/${size}`, { headers: { "accept-encoding": "gzip" } })).headers.get("content-encoding");
  expect([await encodingOf(1023), await encodingOf(1024)]).toEqual([null, "gzip"]);
});

const unreachable = () => Promise.reject(new ServiceUnavailableException());

test.each([
  ["delegate", unreachable],
  ["origin function", { origin: unreachable }],
])("the rejection of an async CORS %s is answered as an exception", async (_, options) => {
  const { ask } = await serve({ controllers: [Home], providers: [Auditor] }, (app) => app.enableCors(options));
  expect((await ask("/long")).body).toEqual({ message: "Service Unavailable", statusCode: 503 });
});
