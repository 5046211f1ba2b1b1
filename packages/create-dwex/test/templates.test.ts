import { expect, test } from "bun:test";
import { cpSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { SQL } from "bun";
import { hasChromium, launchBrowser } from "../../../test/support/browser.ts";
import { scratch } from "../../../test/support/scratch.ts";
import { serviceUrl } from "../../../test/support/services.ts";
import { checkout, createApp, succeed } from "./create.ts";
import { runningApp } from "./running-app.ts";

const postgres = await serviceUrl("postgres");
const SLOW = 300_000;
const OWN_TESTS = ["test", "--timeout", "60000"];

async function database(db) {
  if (db === "sqlite") return { env: {}, async [Symbol.asyncDispose]() {} };
  const name = `starter_${crypto.randomUUID().replaceAll("-", "")}`;
  const sql = new SQL(postgres, { max: 1 });
  await sql`create database ${sql(name)}`;
  return {
    env: { DATABASE_URL: new URL(name, postgres).href },
    async [Symbol.asyncDispose]() {
      await sql`drop database ${sql(name)} with (force)`;
      await sql.close();
    },
  };
}

function post(url, json, headers = {}) {
  return fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(json),
  });
}

async function signUp(url) {
  expect((await fetch(`${url}/api/notes`)).status).toBe(401);
  const response = await post(`${url}/api/account/sign-up`, { email: "jane@example.com", password: "correct horse" });
  const cookie = response.headers.get("set-cookie");
  if (!cookie) return { authorization: `Bearer ${(await response.json()).token}` };
  expect(cookie.split("; ")).toContainValues(["HttpOnly", "Secure", "SameSite=Lax"]);
  return { cookie: cookie.split(";")[0] };
}

test.each(["react", "api"])(
  "starter-%s passes its tests in the checkout, and its migrations match its schema",
  async (name) => {
    const app = join(checkout, "apps", `starter-${name}`);
    expect(await succeed(OWN_TESTS, app)).toContain(" 0 fail");
    const copy = scratch();
    cpSync(join(app, "drizzle"), join(copy, "drizzle"), { recursive: true });
    const generate = ["generate", "--dialect", "sqlite", "--schema", join(app, "src/schema.ts")];
    expect(await succeed([join(app, "node_modules/.bin/drizzle-kit"), ...generate], copy)).toContain(
      "No schema changes",
    );
  },
);

const COMBINATIONS = ["react", "api"].flatMap((template, t) =>
  ["sqlite", "postgres"].flatMap((db, d) =>
    ["--no-auth", "--auth"].map((auth, a) => ({ template, db, auth, isInPairwiseHalf: (t + d + a) % 2 === 0 })),
  ),
);

for (const { template, db, auth, isInPairwiseHalf } of COMBINATIONS) {
  // Half of the combinations hold every pair of choices. TEST_EVERY_TEMPLATE=1 runs the others in full too.
  if (!isInPairwiseHalf && !process.env.TEST_EVERY_TEMPLATE) {
    test(`the edits of --db ${db} ${auth} fit the ${template} template`, async () => {
      await using app = await createApp("--template", template, "--db", db, auth, "--no-install");
      const schema = await Bun.file(join(app.folder, "src/schema.ts")).text();
      expect([schema.includes("pgTable"), schema.includes("users")]).toEqual([db === "postgres", auth === "--auth"]);
      const readme = await Bun.file(join(app.folder, "README.md")).text();
      expect(readme.includes("SQLite")).toBe(db === "sqlite");
    });
    continue;
  }
  test.skipIf(db === "postgres" && !postgres)(
    `--template ${template} --db ${db} ${auth} passes its own checks, and keeps a note across a restart`,
    async () => {
      await using app = await createApp("--template", template, "--db", db, auth);
      await using data = await database(db);
      const checks = [OWN_TESTS, ["run", "typecheck"], ["run", "lint"]];
      await Promise.all(checks.map((args) => succeed(args, app.folder, data.env)));

      await using first = await runningApp([process.execPath, "start"], app.folder, data.env);
      const headers = auth === "--auth" ? await signUp(first.url) : {};
      expect((await post(`${first.url}/api/notes`, { title: "Milk" }, headers)).status).toBe(201);
      expect((await fetch(`${first.url}/api/notes/99999999999`, { headers })).status).toBeOneOf([400, 404]);
      await first.stop();

      await using second = await runningApp([process.execPath, "dist/main.js"], app.folder, data.env);
      const get = (path) => fetch(second.url + path, { headers });
      expect(await (await get("/api/notes")).json()).toEqual([{ id: 1, title: "Milk", text: "" }]);
      expect((await (await get("/docs/openapi.json")).json()).paths).toContainKey("/api/notes/{id}");
      expect((await get("/notes/1")).status).toBe(template === "react" ? 200 : 404);
    },
    SLOW,
  );
}

test.skipIf(!hasChromium)(
  "the Dockerfile's commands, on a copy of the app, give an executable in which Chromium signs up, out and in",
  async () => {
    const { folder: original } = await createApp("--auth");
    const ignored = (await Bun.file(join(original, ".dockerignore")).text())
      .split(/\/?\n/)
      .map((name) => join(original, name));
    const context = scratch();
    cpSync(original, context, { recursive: true, filter: (path) => path === original || !ignored.includes(path) });
    rmSync(original, { recursive: true });

    const stage = scratch();
    const [buildStage] = (await Bun.file(join(context, "Dockerfile")).text()).split("\n\n");
    for (const [instruction, ...words] of buildStage.split("\n").map((line) => line.split(" "))) {
      if (instruction === "RUN") await succeed(words.slice(1), stage);
      if (instruction !== "COPY") continue;
      for (const path of words.slice(0, -1)) cpSync(join(context, path), join(stage, path), { recursive: true });
    }
    const image = scratch();
    renameSync(join(stage, "dist/server"), join(image, "server"));
    rmSync(stage, { recursive: true });

    await using app = await runningApp(["./server"], image, { PATH: "", JWT_SECRET: crypto.randomUUID() });
    await using browser = await launchBrowser();
    const page = await browser.newPage();
    const click = (name) => page.getByRole("button", { name }).click();
    const enter = async (password, button) => {
      await page.getByLabel("Email").fill("jane@example.com");
      await page.getByLabel("Password").fill(password);
      await click(button);
    };

    await page.goto(app.url);
    await click("I am new here");
    await enter("correct horse", "Sign up");
    await page.getByLabel("Title").fill("Milk");
    await click("Add note");
    await page.getByRole("link", { name: "Milk" }).waitFor();
    await click("Sign out");
    await enter("wrong horse", "Sign in");
    expect(await page.getByRole("alert").textContent()).toBe("The address or the password is wrong.");
    await enter("correct horse", "Sign in");
    await page.getByRole("link", { name: "Milk" }).waitFor();

    await page.getByRole("link", { name: "API", exact: true }).click();
    await page.getByRole("heading", { name: "Notes API" }).waitFor();
  },
  SLOW,
);
