import { join } from "node:path";
import { SQL } from "bun";

/** Two processes of `instance.ts`, and the PostgreSQL table in which they note what they do. */
export async function startFleet(settings: { redis: string; postgres: string; prefix: string }) {
  const stack = new AsyncDisposableStack();
  const sql = new SQL(settings.postgres, { max: 1 });
  const table = `journal_${crypto.randomUUID().replaceAll("-", "")}`;
  await sql`create table ${sql(table)} (id serial, instance text, kind text, subject text)`;
  stack.defer(async () => {
    await sql`drop table ${sql(table)}`;
    await sql.close();
  });

  async function start(name: string) {
    const listening = Promise.withResolvers<string>();
    const child = Bun.spawn([process.execPath, join(import.meta.dir, "instance.ts")], {
      cwd: join(import.meta.dir, "../.."),
      env: {
        ...process.env,
        NAME: name,
        REDIS_URL: settings.redis,
        PREFIX: settings.prefix,
        DATABASE_URL: settings.postgres,
        TABLE: table,
      },
      stdio: ["ignore", "pipe", "pipe"],
      ipc(url, self) {
        listening.resolve(url);
        self.disconnect();
      },
    });
    stack.defer(async () => {
      child.kill("SIGKILL");
      await child.exited;
    });
    const output = Promise.all([child.stdout.text(), child.stderr.text()]).then((texts) => texts.join(""));
    void output.then((text) => listening.reject(new Error(`The instance ended:\n${text}`)));
    const url = await listening.promise;
    return {
      name,
      url,
      child,
      output,
      get: (path: string, headers = {}) => fetch(url + path, { headers }),
      post: (path: string, headers = {}) => fetch(url + path, { method: "POST", headers }),
      async login(user: string) {
        return { cookie: (await this.post(`/login/${user}`)).headers.get("set-cookie").split(";")[0] };
      },
    };
  }

  try {
    const [a, b] = await Promise.all([start("a"), start("b")]);
    const journal = async (kind: string) => [
      ...(await sql`select instance, subject from ${sql(table)} where kind = ${kind} order by id`),
    ];
    return { a, b, journal, [Symbol.asyncDispose]: () => stack.disposeAsync() };
  } catch (error) {
    await stack.disposeAsync();
    throw error;
  }
}

/** How many of `count` racing calls, spread over the instances, the rate limit admits. */
export async function admitted(instances, client: string, count: number) {
  const calls = Array.from({ length: count }, (_, index) =>
    instances[index % instances.length].get(`/limited/${client}`),
  );
  const statuses = (await Promise.all(calls)).map(({ status }) => status);
  const other = statuses.find((status) => status !== 200 && status !== 429);
  if (other) throw new Error(`A limited route answered ${other}.`);
  return statuses.filter((status) => status === 200).length;
}
