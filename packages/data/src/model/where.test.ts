import { describe, expect, test } from "bun:test";
import { seeded } from "../../../../test/support/random.ts";
import { failureOf, onBoth, server, useDatabase } from "../../test/databases.ts";
import { escapeLike } from "../index.ts";

function likeness(pattern, flags) {
  const source = pattern.replace(
    /\\?./gsu,
    (token) => ({ "%": ".*", _: "." })[token] ?? RegExp.escape([...token].at(-1)),
  );
  return new RegExp(`^${source}$`, `su${flags}`);
}

/** What each operator means for a value that is not NULL. */
const MEANINGS = {
  $eq: (value, operand) => value === operand,
  $neq: (value, operand) => value !== operand,
  $gt: (value, operand) => value > operand,
  $gte: (value, operand) => value >= operand,
  $lt: (value, operand) => value < operand,
  $lte: (value, operand) => value <= operand,
  $in: (value, list) => list.includes(value),
  $nin: (value, list) => !list.includes(value),
  $between: (value, [low, high]) => value >= low && value <= high,
  $nbetween: (value, [low, high]) => value < low || value > high,
  $like: (value, pattern) => likeness(pattern, "").test(value),
  $nlike: (value, pattern) => !likeness(pattern, "").test(value),
  $ilike: (value, pattern) => likeness(pattern, "i").test(value),
  $nilike: (value, pattern) => !likeness(pattern, "i").test(value),
};

function holds(where, row) {
  return Object.entries(where).every(([key, given]) => {
    if (key === "$or") return given.some((each) => holds(each, row));
    if (key === "$and") return given.every((each) => holds(each, row));
    return Object.entries(given?.constructor === Object ? given : { $eq: given }).every(([operator, operand]) => {
      const minds = operand === null || (operator === "$nin" && operand.length === 0);
      return (row[key] !== null || minds) && MEANINGS[operator](row[key], operand);
    });
  });
}

onBoth("Conditions", (bench) => {
  const CHARACTERS = ["a", "A", "b", "%", "_", "\\", "*", "?", "[", "]", "^", "'", "\n"];

  test("random ones match the rows that their operators' meanings say", async () => {
    const { Users } = await bench.start();
    const { below, pick, some } = seeded(1);
    const word = () => some(3, () => pick(CHARACTERS)).join("");
    const pattern = () => some(3, () => pick(["%", "%", "_", escapeLike(pick(CHARACTERS))])).join("");
    const age = () => below(6);
    const leaves = [
      () => ({ age: pick([null, age()]) }),
      () => ({ age: { [pick(["$eq", "$neq"])]: null } }),
      () => ({ age: { [pick(["$eq", "$neq", "$gt", "$gte"])]: age(), [pick(["$lt", "$lte", "$neq"])]: age() } }),
      () => ({ age: { [pick(["$in", "$nin"])]: some(3, age) } }),
      () => ({ age: { [pick(["$between", "$nbetween"])]: [age(), age()] } }),
      () => ({ name: word() }),
      ...["$like", "$nlike", "$ilike", "$nilike"].map((operator) => () => ({ name: { [operator]: pattern() } })),
    ];
    const condition = (depth) =>
      depth === 0 || below(2)
        ? pick(leaves)()
        : { ...(below(2) ? pick(leaves)() : {}), [pick(["$or", "$or", "$and"])]: some(3, () => condition(depth - 1)) };

    await Users.create(Array.from({ length: 200 }, () => ({ name: word(), age: pick([null, age(), age()]) })));
    const rows = await Users.find({ $sort: "id" });
    for (let round = 0; round < 600; round++) {
      const $where = condition(3);
      const found = await Users.find({ $where, $select: ["id"], $sort: "id" });
      expect([$where, found]).toEqual([$where, rows.filter((row) => holds($where, row)).map(({ id }) => ({ id }))]);
    }
  });

  test("escaped text matches only itself", async () => {
    const { Users } = await bench.start();
    const names = CHARACTERS.flatMap((first) => ["%", "\\", "a"].map((second) => first + second));
    await Users.create(names.map((name) => ({ name })));
    for (const name of names) {
      expect(await Users.find({ $select: ["name"], $where: { name: { $like: escapeLike(name) } } })).toEqual([
        { name },
      ]);
    }
  });

  test("one that was parsed from a query string, and has no prototype, works", async () => {
    const { Users } = await bench.start();
    await Users.create([{ name: "a" }, { name: "b" }]);
    expect(await Users.total(Object.assign(Object.create(null), { name: "a" }))).toBe(1);
  });
});

describe("Patterns on SQLite", () => {
  const bench = useDatabase("sqlite");

  test("$ilike ignores case beyond ASCII, and $regex is refused by name", async () => {
    const { Users } = await bench.start();
    await Users.create({ name: "Émile 🙂" });
    expect([await Users.total({ name: { $ilike: "éMILE _" } }), await Users.total({ name: { $like: "é%" } })]).toEqual([
      1, 0,
    ]);
    for (const operator of ["$regex", "$nregex"]) {
      expect(await failureOf(Users.total({ name: { [operator]: "a" } }))).toMatchObject({
        code: "DWEX_UNSUPPORTED_OPERATOR",
        message: expect.stringContaining(`users.name.${operator}`),
      });
    }
  });
});

describe.skipIf(!server)("Patterns on PostgreSQL", () => {
  const bench = useDatabase("postgresql");

  test("$regex and $nregex match, and a broken expression is a 400", async () => {
    const { Users } = await bench.start();
    await Users.create([{ name: "barbeque" }, { name: "bar" }, { name: "foo" }]);
    const totals = ["$regex", "$nregex"].map((operator) => Users.total({ name: { [operator]: "(bar)(beque)" } }));
    expect(await Promise.all(totals)).toEqual([1, 2]);
    expect((await failureOf(Users.total({ name: { $regex: "(" } }))).getStatus()).toBe(400);
  });
});
