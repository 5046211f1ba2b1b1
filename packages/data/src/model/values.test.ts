import { expect, test } from "bun:test";
import { failureOf, onBoth } from "../../test/databases.ts";

onBoth("A model's values", (bench) => {
  test("one that the database would store as something else is a 400", async () => {
    const { Posts } = await bench.start();
    const row = await Posts.createOne({ title: "t", score: 1, publishedAt: new Date(0) });
    for (const misfit of [
      { score: Number.NaN },
      { publishedAt: new Date("") },
      { title: { a: 1 } },
      { title: ["a"] },
    ]) {
      expect((await failureOf(Posts.createOne({ title: "t", ...misfit }))).getStatus()).toBe(400);
      expect((await failureOf(Posts.patchOne(row.id, misfit))).getStatus()).toBe(400);
    }
    expect((await failureOf(Posts.total({ publishedAt: { $lt: new Date("") } }))).getStatus()).toBe(400);
    expect(await Posts.find()).toEqual([row]);
  });

  test("update keeps the identifier, even where the new values have another", async () => {
    const { Users } = await bench.start();
    const { id } = await Users.createOne({ name: "Ann" });
    await Users.update({ id }, { id: id + 1, name: "Bob" });
    expect(await Users.find({ $select: ["id", "name"] })).toEqual([{ id, name: "Bob" }]);
  });

  test("null identifies no row", async () => {
    const { Users, connection } = await bench.start();
    await Users.create([{ name: "Ann" }, { name: "Bob" }]);
    const ByEmail = connection.model(bench.users, { id: "email" });
    for (const call of [
      () => ByEmail.get(null),
      () => ByEmail.patchOne(null, { age: 1 }),
      () => ByEmail.removeOne(null),
    ]) {
      expect((await failureOf(call())).getStatus()).toBe(404);
    }
    expect(await Users.total({ age: null })).toBe(2);
  });

  test("a write to one row changes none where several have its identifier", async () => {
    const { Users, connection } = await bench.start();
    await Users.create([{ name: "Ann" }, { name: "Ann" }, { name: "Bob" }]);
    const ByName = connection.model(bench.users, { id: "name" });
    for (const call of [() => ByName.patchOne("Ann", { age: 1 }), () => ByName.removeOne("Ann")]) {
      expect((await failureOf(call())).code).toBe("DWEX_INVALID_MODEL");
    }
    expect((await ByName.removeOne("Bob")).name).toBe("Bob");
    expect(await Users.total({ age: null })).toBe(2);
  });
});
