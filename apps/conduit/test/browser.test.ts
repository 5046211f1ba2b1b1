import { afterAll, afterEach, beforeAll, describe, expect, test } from "bun:test";
import { $ } from "bun";
import { hasChromium, launchBrowser } from "../../../test/support/browser.ts";
import { until } from "../../../test/support/until.ts";
import { realWorldClient } from "./realworld-client.ts";
import { APP, startServer } from "./server.ts";

const PHONE = { width: 340, height: 700 };

describe.skipIf(!hasChromium)("in Chromium, against the production build", () => {
  let server, browser, api;
  const crashes = [];
  beforeAll(async () => {
    await $`${process.execPath} run build`.cwd(APP).quiet();
    server = await startServer({ SAMPLE_CONTENT: "true", NODE_ENV: "production" }, "dist/main.js");
    api = realWorldClient(server.url);
    browser = await launchBrowser();
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(crashes.splice(0)).toEqual([]);
  });
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  async function open(path, { token, viewport } = {}) {
    const localStorage = token ? [{ name: "jwtToken", value: token }] : [];
    const storageState = { cookies: [], origins: [{ origin: server.url, localStorage }] };
    const page = await browser.newPage({ baseURL: server.url, storageState, viewport });
    page.setDefaultTimeout(20_000);
    page.on("pageerror", (error) => crashes.push(error.message));
    page.on("console", (line) => /Content Security Policy/.test(line.text()) && crashes.push(line.text()));
    page.on("dialog", (dialog) => dialog.accept());
    await page.goto(path);
    const byRole = (role) => (name) => page.getByRole(role, { name, exact: true });
    async function fill(fields) {
      for (const [label, value] of Object.entries(fields)) await byRole("textbox")(label).fill(value);
    }
    return { page, fill, button: byRole("button"), link: byRole("link"), heading: byRole("heading") };
  }

  test("a visitor signs up, publishes, comments, and reloads on /profile/jane.doe", async () => {
    const { page, fill, button, link, heading } = await open("/");
    await link("Sign up").click();
    await fill({ Username: "jane.doe", Email: "jane@example.com", Password: "short" });
    await button("Sign up").click();
    expect(await page.getByRole("alert").textContent()).toContain("password is too short");
    await fill({ Password: "correct horse" });
    await button("Sign up").click();

    await link("Write").click();
    await fill({
      Title: "Training dragons",
      Description: "How to",
      Body: "## Begin\n\nWith **two** hands",
      Tags: "dragons, pets",
    });
    await page.reload();
    await button("Preview").click();
    await heading("Begin").waitFor();
    await button("Publish").click();
    await page.waitForURL(/\/article\/training-dragons-/);
    expect(await page.locator(".story strong").textContent()).toBe("two");

    await fill({ Comment: "First!" });
    await button("Post comment").click();
    await page.locator(".comment", { hasText: "First!" }).waitFor();
    expect(await page.getByRole("textbox").inputValue()).toBe("");

    await link("Your profile, jane.doe").click();
    await page.waitForURL("/profile/jane.doe");
    expect((await page.reload()).status()).toBe(200);
    await Promise.all(
      [heading("jane.doe"), link("Training dragons"), link("Edit profile")].map((each) => each.waitFor()),
    );
    await link("Write").click();
    expect(await page.getByLabel("Title").inputValue()).toBe("");
  });

  test("a reader follows, favorites, filters by tag and turns pages", async () => {
    const [author, reader] = [await api.signUp(), await api.signUp()];
    for (let count = 1; count <= 12; count++) await api.publish(author, { title: `Part ${count}`, tagList: ["saga"] });
    const { page, fill, button, link, heading } = await open(`/profile/${author.username}`);
    await button("Follow").click();
    await fill({ Email: reader.credentials.email, Password: reader.credentials.password });
    await button("Sign in").click();
    await button("Follow").click();
    await button("Unfollow").waitFor();

    await link("conduit").click();
    await link("Your feed").click();
    await link("Page 2").click();
    await heading("Part 1").waitFor();
    expect(await page.locator(".preview h2").allTextContents()).toEqual(["Part 2", "Part 1"]);
    await button("Favorite (0)").last().click();
    await page.getByRole("button", { name: "Favorite (1)", pressed: true }).waitFor();

    await page.getByRole("complementary").getByRole("link", { name: "sqlite" }).click();
    await heading("A feed in two queries").waitFor();
    await page.goto(`/profile/${reader.username}/favorites`);
    await heading("Part 1").waitFor();
    expect(await page.locator(".preview").count()).toBe(1);
  });

  test("an author edits and deletes, changes name and password, and signs out", async () => {
    const author = await api.signUp();
    const { slug } = await api.publish(author, { tagList: ["old"] });
    await api.call("CreateArticleComment", { token: author.token, slug, body: { comment: { body: "Oops" } } });
    const { page, fill, button, link, heading } = await open(`/article/${slug}`, author);
    await button("Delete comment").click();
    await page.getByText("Oops").waitFor({ state: "detached" });
    await link("Edit").click();
    await fill({ Title: "Better", Tags: "new" });
    await button("Save changes").click();
    await Promise.all([heading("Better").waitFor(), link("new").waitFor()]);
    await button("Delete article").click();
    await page.getByText("No articles yet.").waitFor();

    await link("Settings").click();
    await fill({ Username: "Renée R", Bio: "Writes", "New password": "battery staple" });
    await button("Save settings").click();
    await heading("Renée R").waitFor();
    await link("Edit profile").click();
    await button("Sign out").click();
    await link("Sign in").waitFor();
    expect(new URL(page.url()).pathname).toBe("/");
  });

  test("what people write stays text, and its nesting is bounded", async () => {
    const tag = '<img src=x onerror="window.ran = true">';
    const body = `${tag}\n\n<script>window.ran = true</script>\n\n[a](javascript:window.ran=true) ![b](data:text/html,b) [c](https://example.com '" onerror="1')\n\n${">".repeat(90_000)}`;
    const author = await api.signUp();
    const { slug } = await api.publish(author, { title: tag, description: tag, body, tagList: [tag] });
    await api.call("CreateArticleComment", { token: author.token, slug, body: { comment: { body: tag } } });
    const { page, link } = await open(`/article/${slug}`);
    await Promise.all([link("c").waitFor(), page.locator(".comment").waitFor()]);
    expect(await page.locator("main script, main [onerror], main [src], main [href^=javascript]").count()).toBe(0);
    expect(await page.locator(".markdown").textContent()).toContain("<script>window.ran = true</script>");
    expect(await page.locator("blockquote").count()).toBeLessThanOrEqual(100);
    expect(await page.evaluate("window.ran")).toBeUndefined();
  });

  test("a token that stops working signs its user out, and the draft waits for them", async () => {
    const author = await api.signUp();
    const { page, fill, button, heading } = await open("/editor", author);
    await fill({ Title: "Unsaved", Description: "Not yet", Body: "Hours of work" });
    await api.call("UpdateCurrentUser", { token: author.token, body: { user: { password: "battery staple" } } });
    await button("Publish").click();
    await fill({ Email: author.email, Password: "battery staple" });
    await button("Sign in").click();
    await heading("New article").waitFor();
    expect(await page.getByLabel("Body").inputValue()).toBe("Hours of work");
    await (await open("/", { token: "stale" })).page.locator(".preview").first().waitFor();
  });

  test("no page is wider than a phone, even with long words", async () => {
    const long = "W".repeat(60);
    const author = await api.signUp(long);
    const body = `${long}\n\n    ${long}\n\n| ${long} |\n| - |`;
    const { slug } = await api.publish(author, { title: long, description: long, body, tagList: [long] });
    const { page } = await open("/", { ...author, viewport: PHONE });
    const pages = {
      [`/?tag=${long}`]: ".preview",
      [`/article/${slug}`]: "table",
      [`/profile/${long}`]: ".preview",
      [`/editor/${slug}`]: "form",
      "/settings": "form",
      "/nowhere": "h1",
    };
    for (const [path, ready] of Object.entries(pages)) {
      await page.goto(path);
      await page.locator(ready).waitFor();
      expect([path, await page.evaluate("document.documentElement.scrollWidth")]).toEqual([path, PHONE.width]);
    }
  });

  test("the API reference is at /docs, and an unknown API path is no page", async () => {
    const { page } = await open("/docs");
    await until(async () => (await page.locator("body").innerText()).includes("Sign up"), 40_000);
    const response = await fetch(`${server.url}/api/nothing`, { headers: { accept: "text/html" } });
    expect([response.status, await response.json()]).toEqual([404, { errors: { body: ["Cannot GET /api/nothing"] } }]);
  });
});
