import { expect, test } from "bun:test";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { $ } from "bun";
import { hasChromium, launchBrowser } from "../../../test/support/browser.ts";
import { scratch } from "../../../test/support/scratch.ts";
import { freePort } from "../../../test/support/services.ts";
import { until } from "../../../test/support/until.ts";
import { checkout, cleanEnv } from "./create.ts";
import { runningApp } from "./running-app.ts";

const text = readFileSync(join(checkout, "docs/tutorial.md"), "utf8");
const blocks = [...text.matchAll(/^```(\w+)(?:.*title="(.*)")?\n([\s\S]*?)^```/gm)];

function applyDiff(path, diff) {
  for (const hunk of diff.split("@@\n")) {
    const without = (sign) => hunk.replace(new RegExp(`^[${sign}].*\n`, "gm"), "").replace(/^./gm, "");
    const parts = readFileSync(path, "utf8").split(without("+"));
    expect(parts, `${path}\n${hunk}`).toHaveLength(2);
    // Renamed into place, so that the watcher never reads half a file.
    renameSync(join(scratch({ saved: parts.join(without("-")) }), "saved"), path);
  }
}

test.skipIf(!hasChromium)(
  "the tutorial does what it says, block by block",
  async () => {
    // Without the workspace's bin, Bun would fetch whatever has that name in the registry.
    expect(existsSync(join(checkout, "node_modules/.bin/create-dwex"))).toBe(true);
    await using cleanup = new AsyncDisposableStack();
    const [parent, port] = [scratch(), freePort()];
    cleanup.defer(() => rm(parent, { recursive: true }));
    let cwd = checkout;
    let server;

    // Only the port and the app's parent folder differ from what a reader types.
    async function follow(count) {
      for (const [, kind, path, body] of blocks.splice(0, count)) {
        if (kind === "diff") applyDiff(join(cwd, path), body);
        else if (path) writeFileSync(join(cwd, path), body);
        else for (const line of body.trim().split("\n")) await type(line.replace("../my-app", join(parent, "my-app")));
      }
    }
    async function type(line) {
      if (line.startsWith("cd ")) cwd = resolve(cwd, line.slice(3));
      else if (["bun dev", "./server"].includes(line))
        server = cleanup.use(await runningApp(line.split(" "), cwd, {}, port));
      else {
        const { exitCode, stdout, stderr } = await $`sh -c ${line}`.cwd(cwd).env(cleanEnv()).quiet().nothrow();
        expect(exitCode, `${line}\n${stdout}${stderr}`).toBe(0);
      }
    }
    const answers = (path, pattern) =>
      until(async () => pattern.test(await (await fetch(server.url + path)).text()), 60_000);
    const prints = (pattern) => until(() => pattern.test(server.output()), 60_000);

    await follow(1);
    const page = await cleanup.use(await launchBrowser()).newPage();
    await page.goto(server.url);
    await page.getByLabel("Title").fill("Milk");
    await page.getByRole("button", { name: "Add note" }).click();
    await page.getByRole("link", { name: "Milk" }).waitFor();

    await page.getByLabel("Title").fill("Half a thought");
    await follow(1);
    await page.getByRole("heading", { name: "My notes" }).waitFor();
    expect(await page.getByLabel("Title").inputValue()).toBe("Half a thought");

    await follow(3);
    await prints(/POST \/notes\/:id\/stars/);
    await follow(2);
    await answers("/docs/openapi.json", /\/api\/notes\/\{id\}\/stars/);
    expect((await fetch(`${server.url}/api/notes/9/stars`, { method: "POST" })).status).toBe(404);

    await follow(1);
    await page.getByRole("link", { name: "Milk" }).click();
    await page.getByRole("button", { name: "★ 0" }).click();
    await page.getByRole("button", { name: "★ 1" }).waitFor();

    await follow(2);
    await prints(
      /No provider found for NotesService in DigestModule[\s\S]*NotesModule\.exports[\s\S]*DigestModule\.imports/,
    );
    await follow(2);
    await answers("/api/digest", /^\["Milk ★"\]$/);

    await follow(2);
    await server.stop();
    await follow(1);
    await page.goto(server.url);
    await page.getByRole("heading", { name: "My notes" }).waitFor();
    await page.getByText("No notes yet.").waitFor();
    expect(blocks).toEqual([]);
  },
  300_000,
);
