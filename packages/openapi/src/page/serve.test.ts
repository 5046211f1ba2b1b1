import { expect, test } from "bun:test";
import { createServeStaticMiddleware } from "@dwex/core";
import { DocumentBuilder, OpenApiModule } from "@dwex/openapi";
import { hasChromium, launchBrowser } from "../../../../test/support/browser.ts";
import { scratch } from "../../../../test/support/scratch.ts";
import { createApp } from "../../test/describe-app.ts";
import { shelter } from "../../test/shelter.ts";

async function documented(options = {}, { path = "docs", title = "Shelter" } = {}) {
  const app = await createApp(shelter);
  app.setGlobalPrefix("api").useSecurityHeaders();
  app.use(createServeStaticMiddleware({ rootPath: scratch({ "index.html": "<p>The app</p>" }), spa: true }));
  OpenApiModule.setup(
    path,
    app,
    () => OpenApiModule.createDocument(app, new DocumentBuilder().setTitle(title).build()),
    options,
  );
  return app;
}

const textAt = async (app, path: string, init?) => (await app.fetch(path, init)).text();

test("the page, the JSON and the YAML are served beside an SPA", async () => {
  await using app = await documented();
  for (const path of ["/docs", "/docs/"]) expect(await textAt(app, path)).toContain("<title>Shelter</title>");
  const document = JSON.parse(await textAt(app, "/docs/openapi.json"));
  expect(Object.keys(document.paths)).toContain("/api/cats");
  expect(Bun.YAML.parse(await textAt(app, "/docs/openapi.yaml"))).toEqual(document);
  expect(await textAt(app, "/elsewhere")).toBe("<p>The app</p>");
});

test("the script is compressed for those who take it, and not sent twice", async () => {
  await using app = await documented();
  const zipped = await app.fetch("/docs/scalar.js", { headers: { "accept-encoding": "gzip" } });
  expect([zipped.headers.get("content-encoding"), zipped.headers.get("vary")]).toEqual(["gzip", "Accept-Encoding"]);
  const plain = await app.fetch("/docs/scalar.js");
  expect(Buffer.from(Bun.gunzipSync(await zipped.bytes())).equals(await plain.bytes())).toBe(true);
  expect(
    (await app.fetch("/docs/scalar.js", { headers: { "if-none-match": zipped.headers.get("etag") } })).status,
  ).toBe(304);
});

test("options move the paths, and turn the page or the document's own URLs off", async () => {
  await using moved = await documented({ useGlobalPrefix: true, jsonDocumentUrl: "docs-json" });
  expect(await textAt(moved, "/api/docs/start.js")).toContain('"url": "/api/docs-json"');
  expect((await moved.fetch("/api/docs-json")).status).toBe(200);

  await using bare = await documented({ useGlobalPrefix: true, ui: false, raw: ["yaml"] });
  const statuses = ["", "/openapi.json", "/openapi.yaml"].map(
    async (path) => (await bare.fetch(`/api/docs${path}`)).status,
  );
  expect(await Promise.all(statuses)).toEqual([404, 404, 200]);

  await using atRoot = await documented({ raw: false }, { path: "/" });
  expect(await textAt(atRoot, "/")).toContain('src="/scalar.js"');
  expect(await textAt(atRoot, "/start.js")).toContain("/api/cats");
});

test("a patch for one request does not reach the next", async () => {
  const patchDocumentOnRequest = (req, _, document) => {
    document.info.title += req.get("x-tenant");
    return document;
  };
  await using app = await documented({ patchDocumentOnRequest });
  for (const tenant of ["A", "B"]) {
    const response = await app.fetch("/docs/openapi.json", { headers: { "x-tenant": tenant } });
    expect([(await response.json()).info.title, response.headers.get("cache-control")]).toEqual([
      `Shelter${tenant}`,
      "no-store",
    ]);
  }
});

test("middleware on the path guards the page and the document", async () => {
  await using app = await documented();
  app.use("/docs", (_, res) => res.status(401).end());
  for (const path of ["/docs", "/docs/openapi.json", "/docs/start.js"])
    expect((await app.fetch(path)).status).toBe(401);
});

test("a title stays text", async () => {
  await using app = await documented({}, { title: "</title><script>alert(1)</script>" });
  expect(await textAt(app, "/docs")).toContain("<title>&lt;/title&gt;&lt;script&gt;");
});

test("the page names its icon, so that no browser asks for /favicon.ico", async () => {
  await using plain = await documented();
  expect(await textAt(plain, "/docs")).toContain('<link rel="icon" href="data:,">');
  await using custom = await documented({ customfavIcon: '/icon.png?a="b"' });
  expect(await textAt(custom, "/docs")).toContain('<link rel="icon" href="/icon.png?a=&quot;b&quot;">');
});

test("a document that could not be made is tried again, and one that could is kept", async () => {
  await using app = await createApp([]);
  let calls = 0;
  OpenApiModule.setup("docs", app, () => {
    if (++calls === 1) throw new Error("Not yet");
    return OpenApiModule.createDocument(app, new DocumentBuilder().build());
  });
  const statuses = [];
  for (const format of ["json", "json", "yaml"]) statuses.push((await app.fetch(`/docs/openapi.${format}`)).status);
  expect([statuses, calls]).toEqual([[500, 200, 200], 2]);
});

test("the builder's result is refused in place of a document", async () => {
  await using app = await createApp([]);
  expect(() => OpenApiModule.setup("docs", app, new DocumentBuilder().build())).toThrow(
    "the result of OpenApiModule.createDocument()",
  );
});

test.skipIf(!hasChromium)(
  "Chromium opens the page and sends a request, with no other host and no CSP violation",
  async () => {
    await using app = await documented();
    await app.listen(0, "127.0.0.1");
    const origin = await app.getUrl();
    await using browser = await launchBrowser();
    const page = await browser.newPage();
    const problems: string[] = [];
    await page.route(
      (url) => url.origin !== origin,
      (route) => {
        problems.push(route.request().url());
        return route.abort();
      },
    );
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));

    await page.goto(`${origin}/docs`);
    await page
      .getByText(new RegExp(`curl '?${origin}/api/cats`))
      .first()
      .waitFor();
    await page.getByRole("button", { name: /Test Request.*get \/api\/cats\)/i }).click();
    await page.getByRole("button", { name: /^Send/ }).first().click();
    await page.getByText('"Garfield"').waitFor();
    expect(problems).toEqual([]);
  },
);
