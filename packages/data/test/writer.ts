// An app in a process of its own. It migrates, seeds, and with "write" prints the id of each committed user for ever.
import { writeSync } from "node:fs";
import { DwexFactory, Module } from "@dwex/core";
import { Connection, DataModule } from "../src/index.ts";
import * as postgresql from "./postgresql/schema.ts";
import * as sqlite from "./sqlite/schema.ts";

const [url, migrations, task] = process.argv.slice(2);
const { users, posts } = url.startsWith("postgres") ? postgresql : sqlite;

@Module({ imports: [DataModule.forRoot({ url, migrations })] })
class App {}

if (task === "wait") {
  writeSync(1, "ready\n");
  await Bun.stdin.text();
}
const app = await DwexFactory.createApplicationContext(App, { logger: false });
const connection = app.get(Connection);
const [Users, Posts] = [connection.model(users), connection.model(posts)];

async function signUp(name) {
  return await connection.transaction(async () => {
    const { id } = await Users.createOne({ name });
    await Bun.sleep(1);
    await Posts.create({ title: "first", authorId: id });
    return id;
  });
}

async function keepWriting() {
  for (;;) writeSync(1, `${await signUp("writer")}\n`);
}

await connection.seed("first user", () => signUp("seeded"));
if (task === "write") await Promise.all([keepWriting(), keepWriting(), keepWriting()]);
console.log(await Users.total());
await app.close();
