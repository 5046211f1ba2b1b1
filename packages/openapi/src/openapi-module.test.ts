import { expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { DocumentBuilder, OpenApiModule } from "@dwex/openapi";
import { $ } from "bun";
import openapiTS, { astToString } from "openapi-typescript";
import { scratch } from "../../../test/support/scratch.ts";
import { tarball } from "../../../test/support/tarballs.ts";
import { createApp } from "../test/describe-app.ts";
import { shelter } from "../test/shelter.ts";

const CALLS = `
  import createClient from "openapi-fetch";
  import type { components, paths } from "./api.ts";

  export async function run(baseUrl: string) {
    const client = createClient<paths>({ baseUrl });
    const made = await client.POST("/api/cats", { body: { name: "Tom", lives: 3 } });
    const cat: components["schemas"]["Cat"] | undefined = made.data;
    const listed = await client.GET("/api/cats", { params: { query: { limit: 1, names: ["Tom"] } } });
    const missing = await client.GET("/api/cats/{id}", { params: { path: { id: 99 } } });
    const keeper = await client.GET("/api/keepers/{id}", { params: { path: { id: 4 }, query: { shift: "day" } } });
    // @ts-expect-error: a name is text
    const refused = await client.POST("/api/cats", { body: { name: 1, lives: 3 } });
    return [cat?.born, listed.data?.map(({ lives }) => lives), missing.error?.message, keeper.data, refused.error?.statusCode];
  }`;

test("a client that openapi-typescript generates compiles, and calls the live server", async () => {
  await using app = await createApp(shelter);
  app.setGlobalPrefix("api");
  OpenApiModule.setup(
    "docs",
    app,
    OpenApiModule.createDocument(app, new DocumentBuilder().setTitle("Shelter").build()),
  );
  await app.listen(0, "127.0.0.1");
  const url = await app.getUrl();

  const served = await (await fetch(`${url}/docs/openapi.json`)).json();
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: "Preserve",
    allowImportingTsExtensions: true,
    types: [],
  };
  const folder = scratch({
    "api.ts": astToString(await openapiTS(served)),
    "calls.ts": CALLS,
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  symlinkSync(join(import.meta.dir, "../node_modules"), join(folder, "node_modules"));
  expect(
    await $`${process.execPath} --bun tsc -p ${folder}`
      .cwd(join(import.meta.dir, "../../.."))
      .nothrow()
      .text(),
  ).toBe("");

  const { run } = await import(join(folder, "calls.ts"));
  expect(await run(url)).toEqual(["1970-01-01T00:00:00.000Z", [3], "No such cat", { id: 4, shift: "day" }, 400]);
});

test("the tarball carries Scalar's script and its licence", async () => {
  const folder = scratch();
  await $`tar -xzf ${await tarball("dwex-openapi")} -C ${folder}`;
  const page = join(folder, "package/dist/page");
  expect((await import(join(page, "scalar-script.js"))).scalarScript).toContain("createApiReference");
  expect(await Bun.file(join(page, "scalar/LICENSE")).text()).toMatch(/^MIT License\s+Copyright .* Scalar/);
});
