import { expect, test } from "bun:test";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { hasChromium, launchBrowser } from "../../../test/support/browser.ts";
import { scratch } from "../../../test/support/scratch.ts";
import { createApp, succeed } from "./create.ts";
import { runningApp } from "./running-app.ts";

test.skipIf(!hasChromium)(
  "a tab that was open before a redeploy and restart loads its old lazy chunk, and a reload gets the new one",
  async () => {
    await using app = await createApp();
    const [{ folder }, host] = [app, scratch()];
    const deploy = async (port?) => {
      await succeed(["run", "build", "--compile"], folder);
      renameSync(join(folder, "dist/server"), join(host, "server"));
      return runningApp(["./server"], host, {}, port);
    };
    await using first = await deploy();
    await using browser = await launchBrowser();
    const page = await browser.newPage();
    await page.goto(first.url);
    await page.getByText("No notes yet.").waitFor();

    const about = join(folder, "client/pages/about.tsx");
    writeFileSync(about, readFileSync(about, "utf8").replace("Make it yours", "Second release"));
    await first.stop();
    await using _second = await deploy(first.port);

    const chunk = page.waitForResponse(/about-\w+\.js$/);
    await page.getByRole("link", { name: "About" }).click();
    expect((await chunk).status()).toBe(200);
    await page.getByRole("heading", { name: "Make it yours" }).waitFor();
    await page.reload();
    await page.getByRole("heading", { name: "Second release" }).waitFor();
  },
  300_000,
);
