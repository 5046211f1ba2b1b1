import { afterAll, beforeAll, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { DwexFactory, Module, ServeStaticModule } from "@dwex/core";
import { $ } from "bun";
import { hasChromium, launchBrowser } from "../../../test/support/browser.ts";
import { scratch } from "../../../test/support/scratch.ts";

const rootPath = scratch();
let app;
let url;

beforeAll(async () => {
  await $`${process.execPath} --bun vite build test/vite-app --outDir ${rootPath}`
    .cwd(join(import.meta.dir, ".."))
    .env({ ...process.env, NODE_ENV: "production" })
    .quiet();

  @Module({ imports: [ServeStaticModule.forRoot({ rootPath, spa: true, cache: "fingerprinted" })] })
  class AppModule {}

  app = await DwexFactory.create(AppModule, { logger: false });
  await app.listen(0);
  url = await app.getUrl();
});

afterAll(() => app?.close());

test("Vite's hashed files are immutable and whole, and its public files are revalidated", async () => {
  const assets = readdirSync(join(rootPath, "assets"));
  expect(assets.length).toBeGreaterThanOrEqual(3);
  for (const name of assets) {
    const response = await fetch(`${url}/assets/${name}`);
    expect(response.headers.get("cache-control"), name).toBe("public, max-age=31536000, immutable");
    expect(response.headers.get("content-type")).toMatch(name.endsWith(".css") ? /^text\/css/ : /javascript/);
    expect(await response.text()).toBe(await Bun.file(join(rootPath, "assets", name)).text());
  }
  expect((await fetch(`${url}/favicon.svg`)).headers.get("cache-control")).toBe("no-cache");
  expect((await fetch(`${url}/assets/gone-B2xk91Qz.js`)).status).toBe(404);
});

test.skipIf(!hasChromium)("Chromium opens a Vite build on a deep link, with its lazy chunk and styles", async () => {
  await using browser = await launchBrowser();
  const page = await browser.newPage();
  await page.goto(`${url}/users/jane.doe`);
  const heading = page.getByRole("heading", { name: "Profile of jane.doe" });
  expect(await heading.evaluate((element) => getComputedStyle(element).color)).toBe("rgb(1, 2, 3)");
});
