import { expect, test } from "bun:test";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { scratch } from "../../../test/support/scratch.ts";

const root = join(import.meta.dir, "../../..");
const [api, server, client] = ["api", "server", "client"].map((name) =>
  readFileSync(join(import.meta.dir, `../test/types/${name}.ts`), "utf8"),
);

async function typeCheck(files: Record<string, string>, compilerOptions = {}) {
  const paths = {
    "@dwex/contract": [join(import.meta.dir, "index.ts")],
    "@dwex/contract/server": [join(import.meta.dir, "server.ts")],
  };
  const typeRoots = [join(root, "node_modules")];
  const config = {
    extends: join(root, "tsconfig.json"),
    compilerOptions: { paths, typeRoots, ...compilerOptions },
    files: Object.keys(files),
    include: [],
  };
  const folder = scratch({ ...files, "tsconfig.json": JSON.stringify(config) });
  symlinkSync(join(import.meta.dir, "../node_modules"), join(folder, "node_modules"));
  const output = await $`${process.execPath} --bun tsc -p ${folder} --extendedDiagnostics`.cwd(root).nothrow().text();
  const errors = output.split("\n").filter((line) => line.includes("error TS"));
  const broken = [...new Set(errors.map((line) => /(\w+\.ts)\(/.exec(line)?.[1]))].sort();
  return { errors, broken, instantiations: Number(/Instantiations:\s+(\d+)/.exec(output)?.[1]) };
}

test("right handlers and calls compile, and each wrong one does not", async () => {
  expect((await typeCheck({ "api.ts": api, "server.ts": server, "client.ts": client })).errors).toEqual([]);
});

test("the client compiles with a browser's types alone", async () => {
  const { errors } = await typeCheck({ "api.ts": api, "client.ts": client }, { types: [], lib: ["ES2022", "DOM"] });
  expect(errors).toEqual([]);
});

test.each(["nickname", "breed"])(
  "renaming %s in the contract breaks the server and the client alike",
  async (field) => {
    const { broken } = await typeCheck({
      "api.ts": api.replace(field, "renamed"),
      "server.ts": server,
      "client.ts": client,
    });
    expect(broken).toEqual(["client.ts", "server.ts"]);
  },
);

test("a contract of 200 endpoints, each implemented and called, stays within a budget of type instantiations", async () => {
  const each = (write: (n: number) => string) => Array.from({ length: 200 }, (_, n) => write(n)).join("\n");
  const large = `
    import { createClient, defineContract, httpError, unwrap } from "@dwex/contract";
    import { Implement, type Input } from "@dwex/contract/server";
    import * as v from "valibot";
    const api = defineContract({ ${each(
      (n) => `e${n}: {
        method: "PUT", path: "/things${n}/:id", query: v.object({ q${n}: v.optional(v.number()) }),
        body: v.object({ in${n}: v.pipe(v.string(), v.nonEmpty()), tags: v.array(v.string()) }),
        responses: { 200: v.object({ out${n}: v.string(), at: v.date() }), 404: httpError } },`,
    )} });
    export class Things { ${each(
      (n) => `@Implement(api.e${n}) e${n}({ params, body }: Input<typeof api.e${n}>) {
        return { out${n}: params.id + body.in${n}, at: new Date() }; }`,
    )} }
    const client = createClient(api);
    ${each((n) => `(await unwrap(client.e${n}({ params: { id: 1 }, body: { in${n}: "", tags: [] } }))).out${n}.length;`)}`;
  const { errors, instantiations } = await typeCheck({ "large.ts": large });
  expect(errors).toEqual([]);
  expect(instantiations).toBeLessThan(500_000);
});
