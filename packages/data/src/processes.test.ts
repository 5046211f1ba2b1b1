import { expect, test } from "bun:test";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { scratch } from "../../../test/support/scratch.ts";
import { until } from "../../../test/support/until.ts";
import { onBoth } from "../test/databases.ts";

const root = join(import.meta.dir, "../../..");
const writer = join(import.meta.dir, "../test/writer.ts");

onBoth("Separate processes", (bench) => {
  function spawn(task) {
    const child = Bun.spawn([process.execPath, writer, bench.url, bench.migrations, task], {
      cwd: root,
      stdin: "pipe",
    });
    let output = "";
    const finished = (async () => {
      for await (const chunk of child.stdout) output += Buffer.from(chunk);
      return await child.exited;
    })();
    return { child, finished, lines: () => output.split("\n").slice(0, -1) };
  }

  test("that start together migrate and seed once, and each exits by itself after closing", async () => {
    const instances = [spawn("wait"), spawn("wait"), spawn("wait")];
    await until(() => instances.every(({ lines }) => lines().length > 0), 45_000);
    for (const { child } of instances) child.stdin.end();
    expect(await Promise.all(instances.map(({ finished }) => finished))).toEqual([0, 0, 0]);
    for (const { lines } of instances) expect(lines()).toEqual(["ready", "1"]);
  });

  test("killed in the middle of writes lose none that was acknowledged, and leave no half transaction", async () => {
    const acknowledged = [];
    for (let round = 0; round < 2; round++) {
      const { child, finished, lines } = spawn("write");
      await until(() => lines().length >= 25, 45_000).finally(() => child.kill("SIGKILL"));
      await finished;
      acknowledged.push(...lines().map(Number));
    }
    const { Users, Posts } = await bench.start();
    expect(await Users.total({ id: { $in: acknowledged } })).toBe(acknowledged.length);
    expect(await Posts.total()).toBe(await Users.total());
  });
});

test("a compiled executable reads the migrations that --asset embedded", async () => {
  const [project, elsewhere] = [scratch({ "main.ts": `import ${JSON.stringify(writer)};` }), scratch()];
  cpSync(join(import.meta.dir, "../test/sqlite/drizzle"), join(project, "drizzle"), { recursive: true });
  const executable = join(elsewhere, "app");
  await $`${process.execPath} build --compile main.ts --asset ./drizzle --outfile ${executable}`.cwd(project).quiet();
  expect(await $`${executable} app.sqlite drizzle`.cwd(elsewhere).text()).toBe("1\n");
});
