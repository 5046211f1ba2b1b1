import { expect, test } from "bun:test";
import { join } from "node:path";
import { $ } from "bun";
import { scratch } from "../../../test/support/scratch.ts";

const root = join(import.meta.dir, "../../..");

test("the types of rows, conditions and identifiers follow from the table", async () => {
  const config = {
    extends: join(root, "tsconfig.json"),
    compilerOptions: { types: [] },
    files: [join(root, "node_modules/bun-types/index.d.ts"), join(import.meta.dir, "../test/types.ts")],
    include: [],
  };
  const project = scratch({ "tsconfig.json": JSON.stringify(config) });
  const { stdout, exitCode } = await $`${process.execPath} --bun tsc -p ${project}`.cwd(root).nothrow().quiet();
  expect([stdout.toString(), exitCode]).toEqual(["", 0]);
});
