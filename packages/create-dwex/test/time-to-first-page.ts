// Prints the time from `bun create dwex` to the new app's first page, with its notes, in a browser that is already open.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launchBrowser } from "../../../test/support/browser.ts";
import { checkout, succeed } from "./create.ts";
import { runningApp } from "./running-app.ts";

await using browser = await launchBrowser();
for (let round = 0; round < 5; round++) {
  const [folder, page] = [await mkdtemp(join(tmpdir(), "dwex-first-page-")), await browser.newPage()];
  const start = performance.now();
  const elapsed = () => `${((performance.now() - start) / 1000).toFixed(1)} s`;
  await succeed([join(import.meta.dir, "../src/main.ts"), folder, "--yes"], checkout);
  const created = elapsed();
  await using app = await runningApp([process.execPath, "dev"], folder);
  await page.goto(app.url);
  await page.getByText("No notes yet.").waitFor();
  console.log(`created after ${created}, first page after ${elapsed()}`);
  await page.close();
  await app.stop();
  await rm(folder, { recursive: true });
}
