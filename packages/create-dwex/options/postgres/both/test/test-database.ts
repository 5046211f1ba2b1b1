import { SQL } from "bun";

/** Makes an empty database on the server that DATABASE_URL names, and drops it at the cleanup. Gives its URL. */
export async function createTestDatabase(cleanup: AsyncDisposableStack) {
  const urlOf = (database: string) =>
    Object.assign(new URL(process.env.DATABASE_URL ?? ""), { pathname: database }).href;
  const name = `test_${crypto.randomUUID().replaceAll("-", "")}`;
  const sql = cleanup.use(new SQL(urlOf("postgres"), { max: 1 }));
  await sql`create database ${sql(name)}`;
  cleanup.defer(async () => {
    await sql`drop database ${sql(name)} with (force)`;
  });
  return urlOf(name);
}
