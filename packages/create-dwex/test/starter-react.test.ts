import { expect, test } from "bun:test";
import { join } from "node:path";
import { hasChromium, launchBrowser } from "../../../test/support/browser.ts";
import { scratch } from "../../../test/support/scratch.ts";
import { until } from "../../../test/support/until.ts";
import { runningApp } from "./running-app.ts";

const starter = join(import.meta.dir, "../../../apps/starter-react");

test.skipIf(!hasChromium)("Chromium saves a note, reloads on its deep link and loads the lazy chunk", async () => {
  const env = { DATABASE_URL: join(scratch(), "app.sqlite") };
  await using app = await runningApp([process.execPath, "start"], starter, env);
  await until(() => app.output().includes(app.url));
  expect(app.output()).toMatch(/GET +\/api\/health/);

  await using browser = await launchBrowser();
  const page = await browser.newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));

  await page.goto(app.url);
  await page.getByLabel("Title").fill("<b>Milk</b>");
  await page.getByRole("button", { name: "Add note" }).click();
  await page.getByRole("link", { name: "<b>Milk</b>" }).click();
  await page.waitForURL("**/notes/1");
  expect((await page.reload()).headers()["cache-control"]).toContain("no-store");
  await page.getByLabel("Text").fill("Two litres");
  await page.getByRole("button", { name: "Save" }).click();
  await page.getByRole("link", { name: "Two litres" }).waitFor();
  expect(await (await fetch(`${app.url}/api/notes/1`)).json()).toMatchObject({ text: "Two litres" });

  const chunk = page.waitForResponse(/about-\w+\.js$/);
  await page.getByRole("link", { name: "About" }).click();
  expect((await chunk).headers()["cache-control"]).toContain("immutable");
  await page.getByRole("heading", { name: "Make it yours" }).waitFor();

  await page.goto(`${app.url}/notes/1`);
  await page.getByRole("button", { name: "Delete" }).click();
  await page.getByText("No notes yet.").waitFor();
  expect(problems).toEqual([]);

  await page.getByLabel("Title").fill("  ");
  await page.getByRole("button", { name: "Add note" }).click();
  expect(await page.getByRole("alert").textContent()).toContain("A note needs a title.");
  expect((await fetch(`${app.url}/api/nothing`)).status).toBe(404);
});
