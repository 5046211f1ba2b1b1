import { expect, test } from "bun:test";
import { ERROR_CODES } from "./errors.ts";

test("the docs explain every error code, and no other", async () => {
  const page = await Bun.file(new URL("../../../docs/auth.md", import.meta.url)).text();
  expect(page.match(/(?<=^\| `)DWEX_\w+/gm)).toEqual([...ERROR_CODES]);
});
