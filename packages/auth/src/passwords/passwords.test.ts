import { expect, spyOn, test } from "bun:test";
import { AuthModule, PasswordService } from "@dwex/auth";
import { BadRequestException, Injectable, Module } from "@dwex/core";
import { appStarter } from "../../test/apps.ts";

const start = appStarter();
const quick = new PasswordService({ memoryCost: 8, timeCost: 1 });

test("the module's service hashes with Argon2id, and a salt of its own each time", async () => {
  const passwords = (await start({ imports: [AuthModule.forRoot()] })).get(PasswordService);
  const [first, second] = await Promise.all([passwords.hash("correct horse"), passwords.hash("correct horse")]);
  expect(first).toStartWith("$argon2id$v=19$m=65536,t=2,");
  expect(first).not.toBe(second);
  expect([await passwords.verify("correct horse", first), await passwords.verify("Correct horse", first)]).toEqual([
    true,
    false,
  ]);
});

test("a hash made under other settings verifies, and asks to be replaced", async () => {
  const bcrypt = new PasswordService({ algorithm: "bcrypt", cost: 4 });
  const [old, current] = [await bcrypt.hash("secret"), await quick.hash("secret")];
  expect(await quick.verify("secret", old)).toBe(true);
  expect([quick.needsRehash(old), quick.needsRehash(current), bcrypt.needsRehash(old)]).toEqual([true, false, false]);
  expect(new PasswordService().needsRehash(current)).toBe(true);
});

test("an account that does not exist costs a hash too", async () => {
  using hash = spyOn(Bun.password, "hash");
  expect(await quick.verify("secret", undefined)).toBe(false);
  expect(hash).toHaveBeenCalledTimes(1);
});

test("an accent matches however it was typed, in another library's hash too", async () => {
  const [composed, decomposed] = ["caf\u00e9", "cafe\u0301"];
  expect(await quick.verify(composed, await quick.hash(decomposed))).toBe(true);
  expect(await quick.verify(decomposed, await quick.hash(composed))).toBe(true);
  expect(await quick.verify(decomposed, await Bun.password.hash(decomposed, { algorithm: "bcrypt", cost: 4 }))).toBe(
    true,
  );
});

test("what cannot be a password is a 400 to hash, and never matches", async () => {
  const hash = await quick.hash("secret");
  for (const password of ["", undefined, ["secret"], "x".repeat(1025)]) {
    await expect(quick.hash(password)).rejects.toBeInstanceOf(BadRequestException);
    expect(await quick.verify(password, hash)).toBe(false);
  }
  expect(() => new PasswordService({ algorithm: "bcrypt", cost: 99 })).toThrow("from 4 to 31");
});

test("an algorithm that is not offered is refused, and not replaced by another", () => {
  expect(() => new PasswordService({ algorithm: "scrypt" })).toThrow('Give "argon2id" or "bcrypt"');
});

test("the service that loads users for AuthModule's factory may itself hash passwords", async () => {
  @Injectable()
  class Users {
    constructor(readonly passwords: PasswordService) {}
  }
  @Module({ providers: [Users], exports: [Users] })
  class UsersModule {}
  const passwords = { algorithm: "bcrypt", cost: 4 };
  const auth = AuthModule.forRootAsync({ passwords, imports: [UsersModule], inject: [Users], useFactory: () => ({}) });
  const users = (await start({ imports: [auth] })).get(Users);
  expect(await users.passwords.hash("secret")).toStartWith("$2b$04$");
});
