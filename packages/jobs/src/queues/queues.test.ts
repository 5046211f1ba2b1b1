import { describe, expect, test } from "bun:test";
import { Inject, Injectable, Scope } from "@dwex/core";
import { StoreModule } from "@dwex/store";
import { Queue, UnrecoverableError } from "bullmq";
import { failureOf, logged, restoreLogger, startApp } from "../../../../test/scaling/app.ts";
import { hasRedisServer, ownRedis } from "../../../../test/scaling/own-redis.ts";
import { prefixes } from "../../../../test/scaling/prefix.ts";
import { freePort, serviceUrl } from "../../../../test/support/services.ts";
import { until } from "../../../../test/support/until.ts";
import {
  BullModule,
  getFlowProducerToken,
  getQueueToken,
  InjectQueue,
  JOB_REF,
  OnQueueEvent,
  OnWorkerEvent,
  Processor,
  QueueEventsHost,
  QueueEventsListener,
  WorkerHost,
} from "../index.ts";

restoreLogger();
const url = await serviceUrl("redis");
const prefix = prefixes(url);

@Injectable()
class Sender {
  constructor(@InjectQueue("mail") readonly queue: Queue) {}
}

@Processor("mail", { concurrency: 2, lockDuration: 1000, stalledInterval: 300 })
class Mailer extends WorkerHost {
  log = [];

  async process(job, _token, signal) {
    this.log.push(`${job.name} ${job.attemptsMade}`);
    if (job.name === "hopeless") throw new UnrecoverableError("no such address");
    if (job.attemptsMade < job.data.failures) throw new Error("try again");
    if (job.name === "slow") await Bun.sleep(200);
    if (job.name === "stuck") await new Promise(() => signal.addEventListener("abort", () => this.log.push("aborted")));
    return `sent ${job.name}`;
  }

  @OnWorkerEvent("completed") completed(_job, result) {
    this.log.push(result);
  }

  onModuleDestroy() {
    this.log.push("destroyed");
  }
}

async function open({ store = { url, prefix: prefix() }, root = {}, providers = [Mailer], imports = [] } = {}) {
  const app = await startApp({
    imports: [
      StoreModule.forRoot(store),
      BullModule.forRoot(root),
      BullModule.registerQueue({ name: "mail" }),
      ...imports,
    ],
    providers: [Sender, ...providers],
  });
  return Object.assign(app, { queue: app.get(Sender).queue, store });
}

describe.skipIf(!url)("on the store's Redis", () => {
  test("a job is retried until it succeeds, and each failure is logged", async () => {
    await using app = await open({ root: { defaultJobOptions: { attempts: 3, backoff: 10 } } });
    const { log, worker } = app.get(Mailer);
    expect([app.queue instanceof Queue, worker.concurrency]).toEqual([true, 2]);
    await app.queue.add("welcome", { failures: 2 });
    await until(() => log.includes("sent welcome"));
    expect(log).toEqual(["welcome 0", "welcome 1", "welcome 2", "sent welcome"]);
    expect(logged).toEqual(
      [1, 2].map((attempt) => `In the queue "mail", welcome (1), attempt ${attempt} failed: try again`),
    );
  });

  test("a job that cannot succeed is kept as failed, without more attempts", async () => {
    await using app = await open({ root: { defaultJobOptions: { attempts: 3 } } });
    await app.queue.add("hopeless", {});
    const { failedReason, attemptsMade } = await until(async () => (await app.queue.getFailed())[0]);
    expect([failedReason, attemptsMade]).toEqual(["no such address", 1]);
  });

  test("close() finishes the active jobs before the destroy hooks, and leaves the others waiting", async () => {
    const app = await open();
    const { log } = app.get(Mailer);
    await app.queue.addBulk(Array.from({ length: 40 }, () => ({ name: "slow", data: {} })));
    await until(() => log.length > 0);
    await app.close();
    const begun = log.filter((entry) => entry === "slow 0").length;
    await using next = await open({ store: app.store, root: { processors: false } });
    expect(await next.queue.getJobCounts("completed", "active", "waiting")).toMatchObject({
      completed: begun,
      active: 0,
      waiting: 40 - begun,
    });
    expect([log.at(-1), next.get(Mailer).worker]).toEqual(["destroyed", undefined]);
  });

  test("a job that outlasts shutdownTimeout is told so, and runs again on another instance", async () => {
    @Processor("mail", { stalledInterval: 300 })
    class Rescuer extends WorkerHost {
      async process() {}
    }
    const app = await open({ root: { shutdownTimeout: 100 } });
    const { log } = app.get(Mailer);
    await app.queue.add("stuck", {});
    await until(() => log.length > 0);
    await app.close();
    expect(log).toEqual(["stuck 0", "aborted", "destroyed"]);
    await using next = await open({ store: app.store, providers: [Rescuer] });
    await until(async () => (await next.queue.getCompletedCount()) === 1);
  });

  test("a request-scoped processor is made and disposed of for each job", async () => {
    const disposed = [];
    @Processor({ name: "mail", scope: Scope.REQUEST })
    class PerJob extends WorkerHost {
      constructor(@Inject(JOB_REF) readonly job) {
        super();
      }
      async process() {}
      [Symbol.dispose]() {
        disposed.push(this.job.name);
      }
    }
    await using app = await open({ providers: [PerJob] });
    for (const name of ["a", "b"]) await app.queue.add(name, {});
    await until(() => disposed.length === 2);
    expect(disposed).toEqual(["a", "b"]);
  });

  test("a listener on one instance hears of a flow that another runs, children first", async () => {
    @QueueEventsListener("mail", { lastEventId: "0" })
    class Watcher extends QueueEventsHost {
      results = [];
      @OnQueueEvent("completed") completed({ returnvalue }) {
        this.results.push(returnvalue);
      }
    }
    await using worker = await open();
    await using app = await open({
      store: worker.store,
      providers: [Watcher],
      imports: [BullModule.registerFlowProducer({ name: "flows" })],
    });
    const step = (name) => ({ name, queueName: "mail", data: {} });
    await app.get(getFlowProducerToken("flows")).add({ ...step("parent"), children: [step("child")] });
    await until(() => app.get(Watcher).results.length === 2);
    expect(app.get(Watcher).results).toEqual(["sent child", "sent parent"]);
  });

  test("NestJS's connection options work without a store, under a key and from a factory", async () => {
    const { hostname: host, port } = new URL(url);
    const imports = [
      BullModule.forRootAsync("jobs", {
        useFactory: async () => ({ connection: { host, port: Number(port) }, prefix: prefix() }),
      }),
      BullModule.registerQueueAsync({
        name: "mail",
        configKey: "jobs",
        useFactory: () => ({ defaultJobOptions: { attempts: 2 } }),
      }),
    ];
    await using app = await startApp({ imports, providers: [Mailer] });
    await app.get(getQueueToken("mail")).add("welcome", { failures: 1 });
    expect(await until(() => app.get(Mailer).log.includes("sent welcome"))).toBe(true);
  });

  test("a processor whose configKey no forRoot has stops the start", async () => {
    @Processor({ name: "reports", configKey: "other" })
    class Lost extends WorkerHost {
      async process() {}
    }
    expect((await failureOf(open({ providers: [Lost] }))).message).toContain('Import BullModule.forRoot("other"');
    await using app = await open({ providers: [Lost], imports: [BullModule.forRoot("other", {})] });
    expect(app.get(Lost).worker.name).toBe("reports");
  });

  test("a result that JSON cannot carry fails its attempt", async () => {
    @Processor("mail")
    class Odd extends WorkerHost {
      async process() {
        return 1n;
      }
    }
    await using app = await open({ providers: [Odd] });
    await app.queue.add("count", {});
    expect((await until(async () => (await app.queue.getFailed())[0])).failedReason).toContain("BigInt");
  });

  test("a processor without process() stops the start", async () => {
    @Processor("mail")
    class Idle {}
    expect((await failureOf(open({ providers: [Idle] }))).code).toBe("DWEX_PROCESSOR_INVALID");
  });
});

test("a queue says that it needs Redis, and which one it could not reach", async () => {
  expect((await failureOf(open({ store: {} }))).code).toBe("DWEX_QUEUE_NEEDS_REDIS");
  const port = freePort();
  const { code, message } = await failureOf(open({ store: {}, root: { connection: { host: "127.0.0.1", port } } }));
  expect([code, message]).toEqual(["DWEX_QUEUE_UNREACHABLE", expect.stringContaining(`127.0.0.1:${port}`)]);
});

test.skipIf(!hasRedisServer)("while Redis is away adding a job is a 503, and the app still closes", async () => {
  await using redis = await ownRedis();
  const app = await open({ store: { url: redis.url } });
  await app.queue.add("slow", {});
  await until(() => app.get(Mailer).log.length > 0);
  await redis.stop();
  expect((await failureOf(app.queue.add("welcome", {}))).getStatus()).toBe(503);
  await app.close();
  expect(app.get(Mailer).log.at(-1)).toBe("destroyed");
});

test.skipIf(!url)("many queues share their connection without a warning of a leak", async () => {
  const warnings = [];
  const note = (warning) => warnings.push(warning.message);
  process.on("warning", note);
  try {
    const queues = Array.from({ length: 15 }, (_, index) => ({ name: `queue${index}` }));
    await using _ = await startApp({
      imports: [
        StoreModule.forRoot({ url, prefix: prefix() }),
        BullModule.registerQueue(...queues),
        BullModule.registerFlowProducer({ name: "flow" }),
      ],
    });
    await new Promise(setImmediate);
  } finally {
    process.off("warning", note);
  }
  expect(warnings).toEqual([]);
});
