import { expect, test } from "bun:test";
import { Controller, Get, Injectable, Post, Reflector, SetMetadata } from "@dwex/core";
import { sql } from "drizzle-orm";
import { until } from "../../../../test/support/until.ts";
import { failureOf, onBoth } from "../../test/databases.ts";
import { InjectModel, Transactional } from "../index.ts";

const names = async (Users) => (await Users.find({ $sort: "id" })).map((user) => user.name);

onBoth("Transactions", (bench) => {
  const { users } = bench;

  @Injectable()
  class Writer {
    constructor(@InjectModel(bench.posts) readonly posts) {}

    @Transactional()
    async write(authorId, title) {
      await Bun.sleep(1);
      await this.posts.create({ authorId, title });
      if (title === "bad") throw new Error("bad title");
    }
  }

  @Injectable()
  class SignUp {
    constructor(
      @InjectModel(bench.users) readonly users,
      readonly writer: Writer,
    ) {}

    @SetMetadata("above", 1)
    @Transactional()
    @SetMetadata("below", 2)
    async run(name, title, forgives = false) {
      const { id } = await this.users.createOne({ name });
      await this.writer.write(id, title).catch((error) => (forgives ? undefined : Promise.reject(error)));
      return id;
    }
  }

  const providers = [Writer, SignUp];

  test("a method commits or rolls back whole, across services and awaits", async () => {
    const { app, Users, Posts } = await bench.start({ providers });
    expect(await app.get(SignUp).run("Ann", "good")).toBe(1);
    expect((await failureOf(app.get(SignUp).run("Bob", "bad"))).message).toBe("bad title");
    expect([await names(Users), await Posts.total()]).toEqual([["Ann"], 1]);
  });

  test("a nested failure that is caught undoes only the nested part", async () => {
    const { app, Users, Posts } = await bench.start({ providers });
    await app.get(SignUp).run("Ann", "bad", true);
    expect([await names(Users), await Posts.total()]).toEqual([["Ann"], 0]);
  });

  test("nested transactions that run side by side keep their own fates", async () => {
    const { app, connection, Users, Posts } = await bench.start({ providers });
    await connection.transaction(() =>
      Promise.allSettled([
        ...["a", "bad", "b", "bad", "c"].map((title) => app.get(Writer).write(null, title)),
        Users.create({ name: "Ann" }),
      ]),
    );
    expect((await Posts.find({ $sort: "title" })).map((post) => post.title)).toEqual(["a", "b", "c"]);
    expect(await names(Users)).toEqual(["Ann"]);
  });

  test("Drizzle's own transaction is the same one, whether through tx, db or a model", async () => {
    const { db, Users } = await bench.start();
    const work = db.transaction(async (tx) => {
      await tx.insert(users).values({ name: "tx" });
      await Bun.sleep(1);
      await db.insert(users).values({ name: "db" });
      await tx.transaction((inner) => inner.insert(users).values({ name: "inner" }));
      expect(await names(Users)).toEqual(["tx", "db", "inner"]);
      tx.rollback();
    });
    expect((await failureOf(work)).message).toBe("Rollback");
    expect(await names(Users)).toEqual([]);
  });

  test("Drizzle's tx stays in its transaction when it is handed to other work", async () => {
    const { db, Users } = await bench.start();
    const [handed, mayFail] = [Promise.withResolvers(), Promise.withResolvers()];
    const work = db.transaction((tx) => {
      handed.resolve(tx);
      return mayFail.promise;
    });
    const tx = await handed.promise;
    await tx.insert(users).values({ name: "elsewhere" });
    await tx.transaction(() => tx.insert(users).values({ name: "nested" }));
    expect([await tx.$count(users), await Users.total()]).toEqual([2, 0]);
    mayFail.reject(new Error("undo"));
    await failureOf(work);
    expect(await Users.total()).toBe(0);
  });

  test("a concurrent request neither sees a transaction nor joins it", async () => {
    const [written, mayFail, arrived] = [Promise.withResolvers(), Promise.withResolvers(), Promise.withResolvers()];
    @Controller()
    class Routes {
      @InjectModel(users) users;

      @Post("slow")
      @Transactional()
      async slow() {
        await this.users.create({ name: "uncommitted" });
        written.resolve();
        await mayFail.promise;
        throw new Error("late failure");
      }

      @Post("quick")
      quick() {
        arrived.resolve();
        return this.users.create({ name: "other" });
      }

      @Get()
      list() {
        return names(this.users);
      }
    }
    const { app } = await bench.start({ controllers: [Routes] });
    await app.listen(0, "127.0.0.1");
    const url = await app.getUrl();
    const slow = fetch(`${url}/slow`, { method: "POST" });
    await written.promise;
    expect(await (await fetch(url)).json()).toEqual([]);
    const quick = fetch(`${url}/quick`, { method: "POST" });
    await arrived.promise;
    mayFail.resolve();
    expect([(await slow).status, (await quick).status]).toEqual([500, 201]);
    expect(await (await fetch(url)).json()).toEqual(["other"]);
  });

  test("many transactions at once, more than the pool holds, each keep to themselves", async () => {
    const { app, Users, Posts } = await bench.start({ providers, pool: { max: 3 } });
    await Promise.allSettled(Array.from({ length: 60 }, (_, n) => app.get(SignUp).run(`${n}`, n % 3 ? "good" : "bad")));
    const kept = await names(Users);
    expect([kept.length, kept.filter((name) => name % 3 === 0), await Posts.total()]).toEqual([40, [], 40]);
  });

  test("a branch that runs on after the rollback cannot write", async () => {
    const { connection, Users } = await bench.start();
    const rolledBack = Promise.withResolvers();
    let branch: Promise<unknown>;
    const work = connection.transaction(() => {
      branch = rolledBack.promise.then(() => Users.create({ name: "late" }));
      return Promise.all([branch, Promise.reject(new Error("first"))]);
    });
    await failureOf(work);
    rolledBack.resolve();
    expect((await failureOf(branch)).code).toBe("DWEX_TRANSACTION_ABORTED");
    expect(await names(Users)).toEqual([]);
  });

  test("work that outlives a commit runs on its own", async () => {
    const { connection, Users } = await bench.start();
    await connection.transaction(() => void setTimeout(() => Users.create({ name: "timer" }), 30));
    expect(await until(() => Users.total())).toBe(1);
  });

  test("afterCommit waits for the outermost commit, and is dropped by a rollback", async () => {
    const { connection } = await bench.start();
    const seen = [];
    const note = (text) => connection.afterCommit(() => seen.push([text, connection.inTransaction]));
    await connection.transaction(async () => {
      connection.afterCommit(() => Promise.reject(new Error("only logged")));
      await connection.transaction(() => note("kept"));
      await failureOf(connection.transaction(() => Promise.reject(note("undone"))));
      expect([seen, connection.inTransaction]).toEqual([[], true]);
    });
    await failureOf(connection.transaction(() => Promise.reject(note("rolled back"))));
    note("outside");
    expect(seen).toEqual([
      ["kept", false],
      ["outside", false],
    ]);
  });

  test("outsideTransaction sees only what is committed, and its writes outlive a rollback", async () => {
    const { connection, Users } = await bench.start();
    let audit: Promise<unknown>;
    const work = connection.transaction(async () => {
      await Users.create({ name: "undone" });
      expect(await connection.outsideTransaction(() => Users.total())).toBe(0);
      audit = connection.outsideTransaction(() => Users.create({ name: "audit" }));
      throw new Error("undo");
    });
    expect((await failureOf(work)).message).toBe("undo");
    await audit;
    expect(await names(Users)).toEqual(["audit"]);
  });

  test("a read-only transaction refuses writes, and leaves the connection writable", async () => {
    const { connection, Users } = await bench.start({ pool: { max: 1 } });
    const error = await failureOf(
      connection.transaction(() => Users.create({ name: "a" }), { accessMode: "read only" }),
    );
    expect(error.cause.message).toMatch(/read-?only/);
    expect(await Users.create({ name: "b" })).toEqual({ identifiers: [1] });
  });

  test("a misspelt mode is refused before the work runs", async () => {
    const { connection, Users } = await bench.start();
    for (const options of [{ accessMode: "readonly" }, { isolationLevel: "SERIALIZABLE" }]) {
      const error = await failureOf(connection.transaction(() => Users.create({ name: "a" }), options));
      expect([error.code, await Users.total()]).toEqual(["DWEX_INVALID_OPTION", 0]);
    }
  });

  test("a commit that fails is reported, and the next transaction works", async () => {
    const { connection, raw, Users } = await bench.start({ pool: { max: 1 } });
    await raw(sql`create table late (id integer references users (id) deferrable initially deferred)`);
    const error = await failureOf(connection.transaction(() => raw(sql`insert into late values (7)`)));
    expect(error.message).toMatch(/foreign key/i);
    await connection.transaction(() => Users.create({ name: "next" }));
    expect([await raw(sql`select * from late`), await names(Users)]).toEqual([[], ["next"]]);
  });

  test("a transaction that the database gave up is never reported as committed", async () => {
    const { connection, raw, Users } = await bench.start();
    const fatal =
      bench.dialect === "sqlite" ? sql`insert or rollback into users (name) values (null)` : sql`select 1/0`;
    const work = connection.transaction(async () => {
      await Users.create({ name: "before" });
      await failureOf(raw(fatal));
      await failureOf(Users.create({ name: "after" }));
    });
    expect((await failureOf(work)).code).toBe("DWEX_TRANSACTION_ABORTED");
    expect(await names(Users)).toEqual([]);
  });

  test("two apps in one process each use their own database", async () => {
    const first = await bench.start({ providers });
    const second = await bench.start({ providers });
    const work = first.connection.transaction(async () => {
      expect(second.connection.inTransaction).toBe(false);
      await first.app.get(SignUp).run("Ann", "good");
      return await second.Users.total();
    });
    expect(await work).toBe(0);
  });

  test("the decorator keeps the method's name and metadata, and explains an object made by hand", async () => {
    const { run } = SignUp.prototype;
    expect([run.name, new Reflector().get("above", run), new Reflector().get("below", run)]).toEqual(["run", 1, 2]);
    expect((await failureOf(new SignUp().run())).code).toBe("DWEX_NO_CONNECTION");
  });
});
