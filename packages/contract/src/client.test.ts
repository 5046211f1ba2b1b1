import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { createClient, defineContract, download, httpError, ResponseError, unwrap } from "@dwex/contract";
import { ForbiddenException, NotFoundException, StreamableFile } from "@dwex/core";
import * as v from "valibot";
import { hasChromium, launchBrowser } from "../../../test/support/browser.ts";
import { seeded } from "../../../test/support/random.ts";
import { until } from "../../../test/support/until.ts";
import { serve } from "../test/serve.ts";

const Cat = v.object({ id: v.number(), name: v.string() });
const getCat = { method: "GET", path: "/cats/:id", responses: { 200: Cat, 404: httpError } };

describe("results", () => {
  test("a declared error is a value, and unwrap throws it", async () => {
    await using server = await serve(getCat, ({ params }) => {
      if (params.id === "1") return { id: 1, name: "Tom" };
      throw new NotFoundException("No such cat");
    });
    expect(await server.call({ params: { id: 1 } })).toMatchObject({ ok: true, status: 200, body: { name: "Tom" } });
    expect(await unwrap(server.call({ params: { id: 1 } }))).toEqual({ id: 1, name: "Tom" });
    const missing = await server.call({ params: { id: 2 } });
    expect(missing).toMatchObject({ ok: false, status: 404, body: { statusCode: 404, message: "No such cat" } });
    const error = await unwrap(missing).catch((each) => each);
    expect(error).toBeInstanceOf(ResponseError);
    expect([error.status, error.message]).toEqual([404, "The server answered 404: No such cat"]);
  });

  test("a status that is not declared is thrown, with its body", async () => {
    await using server = await serve(getCat, () => Promise.reject(new ForbiddenException("Not yours")));
    const error = await server.call({ params: { id: 1 } }).catch((each) => each);
    expect(error.message).toBe("GET /cats/:id answered 403: Not yours");
    expect([error.status, error.body.error]).toEqual([403, "Forbidden"]);
    expect(error.headers.get("content-type")).toStartWith("application/json");
  });

  test.each([200, 404, 502])("a page sent with %d is never taken for the declared body", async (status) => {
    const fetch = () => new Response("<h1>nginx</h1>", { status, headers: { "content-type": "text/html" } });
    const error = await createClient({ getCat }, { fetch })
      .getCat({ params: { id: 1 } })
      .catch((each) => each);
    expect([error.message, error.body]).toEqual([
      `GET /cats/:id answered ${status}, and not with JSON`,
      "<h1>nginx</h1>",
    ]);
  });

  test.each([[1], ["1"], [""], [true], [null], [undefined], [[]], ["<b>"]])(
    "the result %p arrives as itself",
    async (value) => {
      await using server = await serve({ method: "GET", path: "/", responses: { 200: v.unknown() } }, () => value);
      expect((await server.call()).body).toStrictEqual(value);
    },
  );

  test.each([
    ["a Blob", () => new Blob(["{}"], { type: "application/json" })],
    ["a StreamableFile", () => new StreamableFile(Buffer.from("{}"))],
    ["a stream", () => new Blob(["{}"]).stream()],
  ])("a download of %s arrives as a Blob", async (_, make) => {
    await using server = await serve({ method: "GET", path: "/", responses: { 200: download("text/csv") } }, make);
    expect(await (await unwrap(server.call())).text()).toBe("{}");
  });

  test("a download is sent under its declared type, and the endpoint's errors still as JSON", async () => {
    const endpoint = { method: "GET", path: "/:how", responses: { 200: download("text/csv"), 404: httpError } };
    await using server = await serve(endpoint, ({ params, reply }) => {
      if (params.how === "throw") throw new NotFoundException();
      return params.how === "reply" ? reply(404, { statusCode: 404, message: "None" }) : Buffer.from("a");
    });
    const results = await Promise.all(["send", "throw", "reply"].map((how) => server.call({ params: { how } })));
    const types = results.map(({ headers }) => headers.get("content-type").split(";")[0]);
    expect(types).toEqual(["text/csv", "application/json", "application/json"]);
  });
});

describe("requests", () => {
  function recording(contract, options = {}) {
    const sent = [];
    const fetch = (url, init) => {
      sent.push({ url, ...init });
      return new Response(null, { status: 204 });
    };
    return { sent, client: createClient(defineContract(contract), { fetch, ...options }) };
  }
  const at = (path: string) => ({ method: "GET", path, responses: { 204: null } });

  test("groups nest, and may be named like an endpoint's fields", async () => {
    const { sent, client } = recording({ a: { path: at("/p"), method: { b: at("/m") } } }, { baseUrl: "/api/" });
    await client.a.path();
    await client.a.method.b();
    expect(sent.map(({ url }) => url)).toEqual(["/api/p", "/api/m"]);
  });

  test("parameters, wildcards and escaped signs are filled in", async () => {
    const { sent, client } = recording({ get: at("/:name.json/a\\:b/*rest") });
    await client.get({
      params: { name: "a/b?c#d", rest: ["x y", "%"] },
      query: { tag: ["a&b", "c"], none: undefined },
    });
    expect(sent[0].url).toBe("/a%2Fb%3Fc%23d.json/a:b/x%20y/%25?tag=a%26b&tag=c");
  });

  test.each([[".."], ["."], [""], [undefined], [[]], [["a", ".."]]])(
    "the parameter %p is refused before it can reach another path",
    async (id) => {
      const { sent, client } = recording({ get: at("/cats/:id/toys") });
      await expect(client.get({ params: { id } })).rejects.toThrow("The parameter id of /cats/:id/toys cannot be");
      expect(sent).toEqual([]);
    },
  );

  test("shared headers are asked for at each call, and a call's own replace them", async () => {
    let count = 0;
    const headers = async () => ({ Authorization: `Bearer ${++count}`, "x-absent": undefined });
    const { sent, client } = recording({ get: at("/") }, { headers, credentials: "include" });
    await client.get();
    await client.get();
    await client.get({ headers: { authorization: "Basic x" } });
    expect(sent.map((each) => [...each.headers])).toEqual(
      ["Bearer 1", "Bearer 2", "Basic x"].map((value) => [["authorization", value]]),
    );
    expect(sent[0].credentials).toBe("include");
  });

  test("a signal aborts a call that is under way", async () => {
    const [reached, released] = [Promise.withResolvers(), Promise.withResolvers()];
    await using server = await serve(at("/"), () => {
      reached.resolve();
      return released.promise;
    });
    const controller = new AbortController();
    const call = server.call({ signal: controller.signal }).catch((error) => error.name);
    await reached.promise;
    controller.abort();
    expect(await call).toBe("AbortError");
    released.resolve();
  });

  test("app.fetch serves as the client's fetch", async () => {
    await using server = await serve(getCat, () => ({ id: 1, name: "Tom" }));
    const client = createClient({ getCat }, { fetch: server.app.fetch });
    expect((await client.getCat({ params: { id: 1 } })).body.name).toBe("Tom");
  });
});

describe("event streams", () => {
  const watch = { method: "GET", path: "/events", events: v.union([v.string(), Cat]) };

  test("events arrive filtered by their schema, with their names and ids", async () => {
    await using server = await serve(watch, async function* () {
      yield "two\nlines";
      yield { data: { id: 1, name: "Tom", secret: true }, type: "born", id: "a" };
    });
    expect(await Array.fromAsync(await unwrap(server.call()))).toEqual([
      { data: "two\nlines", type: "message", id: "1" },
      { data: { id: 1, name: "Tom" }, type: "born", id: "a" },
    ]);
  });

  test("a POST may answer with events", async () => {
    await using server = await serve(
      { ...watch, method: "POST", body: v.array(v.string()) },
      async function* ({ body }) {
        yield* body;
      },
    );
    const events = await Array.fromAsync(await unwrap(server.call({ body: ["a", "b"] })));
    expect(events.map(({ data }) => data)).toEqual(["a", "b"]);
  });

  test("a stream that fails throws in the loop", async () => {
    await using server = await serve(watch, async function* () {
      yield "first";
      throw new ForbiddenException("No more");
    });
    await expect(Array.fromAsync(await unwrap(server.call()))).rejects.toThrow("GET /events failed: No more");
  });

  test("leaving the loop ends the handler", async () => {
    let hasEnded = false;
    await using server = await serve(watch, async function* () {
      try {
        for (;;) yield await Bun.sleep(5).then(() => "tick");
      } finally {
        hasEnded = true;
      }
    });
    for await (const _ of await unwrap(server.call())) break;
    await until(() => hasEnded);
    expect(hasEnded).toBe(true);
  });

  test("any line ending and any chunking give the same events", async () => {
    const { below, pick, some } = seeded(5);
    for (let round = 0; round < 300; round++) {
      const events = some(4, (index) => ({
        data: some(4, () => pick(["é", "🐈", ": ", "\n", "\u2028"])).join(""),
        type: pick(["message", "a b"]),
        id: `${index}`,
      }));
      const end = pick(["\n", "\r\n", "\r"]);
      const text = events.map(({ data, type, id }) =>
        [": ping", "", `event:${type}`, `id: ${id}`, "data", `data: ${JSON.stringify(data)}`, "", ""].join(end),
      );
      let bytes = Buffer.from(`${pick(["", "\uFEFF"])}${text.join("")}data: "cut short"`);
      const body = new ReadableStream({
        pull(controller) {
          const size = 1 + below(9);
          controller.enqueue(bytes.subarray(0, size));
          bytes = bytes.subarray(size);
          if (bytes.length === 0) controller.close();
        },
      });
      const fetch = () => new Response(body, { headers: { "content-type": "text/event-stream" } });
      expect(await Array.fromAsync(await unwrap(createClient({ watch }, { fetch }).watch()))).toEqual(events);
    }
  });
});

describe("in a browser", () => {
  const bundle = () =>
    Bun.build({ entrypoints: [join(import.meta.dir, "index.ts")], target: "browser", minify: true, metafile: true });

  test("the whole entry point is under 2 kB gzipped and imports nothing of the server's", async () => {
    const { outputs, metafile } = await bundle();
    expect(Bun.gzipSync(await outputs[0].arrayBuffer()).length).toBeLessThan(2000);
    expect(Object.keys(metafile.inputs).filter((path) => !/contract\/src\/[\w-]+\.ts$/.test(path))).toEqual([]);
  });

  test.skipIf(!hasChromium)("Chromium uploads a file and reads the events that answer it", async () => {
    const script = await (await bundle()).outputs[0].text();
    const upload = { method: "POST", path: "/lines", contentType: "multipart/form-data" };
    const files = { fetch: () => new Response(script, { headers: { "content-type": "text/javascript" } }) };
    await using server = await serve(
      { ...upload, body: v.object({ file: v.file() }), events: v.string() },
      async function* ({ body }) {
        yield* [body.file.name, ...(await body.file.text()).split("\n")];
      },
      { prepare: (app) => app.mount("/client", files) },
    );
    await using browser = await launchBrowser();
    const page = await browser.newPage();
    await page.goto(`${server.url}/client`);
    const lines = await page.evaluate(`(async () => {
      const { createClient, unwrap } = await import("/client/index.js");
      const client = createClient({ upload: { ...${JSON.stringify(upload)}, events: {} } });
      const events = await unwrap(client.upload({ body: { file: new File(["a\\nb"], "café.txt") } }));
      return Array.fromAsync(events, (event) => event.data);
    })()`);
    expect(lines).toEqual(["café.txt", "a", "b"]);
  });
});
