import { expect, onTestFinished, test } from "bun:test";
import { cpSync } from "node:fs";
import { dirname, join } from "node:path";
import { $ } from "bun";
import { publint } from "publint";
import { find, root } from "../scripts/workspace.ts";
import { scratch } from "./support/scratch.ts";
import { freePort } from "./support/services.ts";
import { tarball } from "./support/tarballs.ts";
import { until } from "./support/until.ts";

const bun = process.execPath;

/** A folder outside the checkout with the tsconfig.json of the docs, and an app that uses no optional package. */
async function project(source) {
  const [, tsconfig] = /```json\n([\s\S]*?)```/.exec(await Bun.file(join(root, "docs/installing.md")).text());
  const cwd = scratch({
    "package.json": '{ "type": "module" }',
    "tsconfig.json": tsconfig,
    "public/index.html": "page",
    "main.ts": `import { Controller, createServeStaticMiddleware, DwexFactory, Get, Injectable, Module, Query, ValidationPipe } from "@dwex/core";
      @Injectable() class Greeter { greet(name: string) { return { hello: name }; } }
      @Controller("api") class Home {
        constructor(private readonly greeter: Greeter) {}
        @Get() home(@Query("a") a: { name: string }) { return this.greeter.greet(a.name); }
        @Get("peer") peer() { try { return new ValidationPipe(); } catch (error) { return (error as Error).message; } }
      }
      @Module({ controllers: [Home], providers: [Greeter] }) class App {}
      const app = await DwexFactory.create(App, { queryParser: "extended" });
      app.use(createServeStaticMiddleware({ rootPath: "public", spa: true }));
      await app.listen(process.env.PORT ?? 0, "127.0.0.1");`,
  });
  await $`${bun} add ${source}`.cwd(cwd).quiet();
  return cwd;
}

async function expectServing(cwd, entry = "main.ts") {
  const port = freePort();
  const child = Bun.spawn([bun, "--no-install", entry], {
    cwd,
    env: { ...process.env, PORT: String(port) },
    stdout: "ignore",
  });
  onTestFinished(() => child.kill());
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`).then((response) => response.text());
  expect([await until(() => get("/api?a[name]=Ada")), await get("/deep/link")]).toEqual(['{"hello":"Ada"}', "page"]);
  expect(await get("/api/peer")).toContain("Run 'bun add class-validator'");
}

test("core installs from its tarball, type-checks, serves, and bundles without its optional packages", async () => {
  const cwd = await project(await tarball("dwex-core"));
  await expectServing(cwd);
  await $`${bun} add -d bun-types`.cwd(cwd).quiet();
  const checked = await $`${bun} --bun tsc -p ${cwd}`.cwd(root).nothrow().quiet();
  expect([checked.text(), checked.exitCode]).toEqual(["", 0]);
  // Leaving the @internal members out must not break a declaration. The optional packages' types are absent here.
  const declarations = await $`${bun} --bun tsc -p ${cwd} --skipLibCheck false`.cwd(root).nothrow().text();
  expect(declarations.split("\n").filter((line) => /@dwex.* error (?!TS2307)/.test(line))).toEqual([]);
  const bundled = scratch({ "public/index.html": "page" });
  await $`${bun} build main.ts --target bun --minify --outdir ${bundled}`.cwd(cwd).quiet();
  await expectServing(bundled, "main.js");
}, 180_000);

test("core installs from a git URL and serves", async () => {
  // A repository of the working tree, so that this tests what is here and not what was last committed.
  const repository = scratch();
  const files = (await $`git ls-files -z --cached --others --exclude-standard`.cwd(root).text()).split("\0");
  for (const file of files)
    if (file && (await Bun.file(join(root, file)).exists())) cpSync(join(root, file), join(repository, file));
  await $`git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm tree`.cwd(
    repository,
  );
  await expectServing(await project(`@dwex/core@git+file://${repository}`));
}, 180_000);

test.each(find("packages/*/package.json").map((path) => dirname(path).split("/").at(-1)))(
  "the tarball of %s is clean under publint",
  async (name) => {
    const packed = await Bun.file(await tarball(name.includes("dwex") ? name : `dwex-${name}`)).arrayBuffer();
    expect((await publint({ pack: { tarball: packed }, level: "warning" })).messages).toEqual([]);
  },
  180_000,
);
