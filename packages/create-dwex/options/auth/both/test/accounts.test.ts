import { expect, test } from "bun:test";
import { createTestApp } from "./test-app.ts";
import { actAs, JANE, post } from "./users.ts";

test("a stranger gets the health check and nothing else", async () => {
  await using app = await createTestApp();

  expect((await app.stranger("/api/health")).status).toBe(200);
  expect((await app.stranger("/api/notes")).status).toBe(401);
  expect((await app.stranger("/api/account")).status).toBe(401);
});

test("an address has one account, however it is written", async () => {
  await using app = await createTestApp();
  const shouted = { ...JANE, email: JANE.email.toUpperCase() };

  expect((await post(app.stranger, "/api/account/sign-up", shouted)).status).toBe(409);
  const jane = await actAs(app.stranger, "sign-in", shouted);
  expect(await (await jane("/api/account")).json()).toEqual({ email: JANE.email });
});

test("wrong passwords are refused, and then guessing is stopped", async () => {
  await using app = await createTestApp();
  const guess = () => post(app.stranger, "/api/account/sign-in", { ...JANE, password: "wrong horse" });

  expect((await guess()).status).toBe(401);
  await Promise.all(Array.from({ length: 9 }, guess));
  expect((await guess()).status).toBe(429);
}, 30_000);

test("nobody can read or remove another's notes", async () => {
  await using app = await createTestApp();
  const { id } = (await (await post(app.fetch, "/api/notes", { title: "Secret" })).json()) as { id: number };
  const john = await actAs(app.stranger, "sign-up", { email: "john@example.com", password: "battery staple" });

  expect(await (await john("/api/notes")).json()).toEqual([]);
  expect((await john(`/api/notes/${id}`)).status).toBe(404);
  expect((await john(`/api/notes/${id}`, { method: "DELETE" })).status).toBe(404);
  expect((await app.fetch(`/api/notes/${id}`)).status).toBe(200);
});
