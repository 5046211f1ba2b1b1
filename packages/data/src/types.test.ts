import { expect, test } from "bun:test";
import { join } from "node:path";
import { $ } from "bun";

test("the types of rows, conditions and identifiers follow from the table", async () => {
  const project = join(import.meta.dir, "../test");
  const { stdout, exitCode } = await $`${process.execPath} --bun tsc -p ${project}`
    .cwd(join(import.meta.dir, "../../.."))
    .nothrow()
    .quiet();
  expect([stdout.toString(), exitCode]).toEqual(["", 0]);
});
