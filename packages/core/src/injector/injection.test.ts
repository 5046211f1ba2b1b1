import { describe, expect, test } from "bun:test";
import type { Ref } from "@dwex/core";
import {
  ConfigurableModuleBuilder,
  ContextIdFactory,
  Controller,
  DiscoveryModule,
  DiscoveryService,
  DwexFactory,
  forwardRef,
  Get,
  Global,
  INQUIRER,
  Inject,
  Injectable,
  LazyModuleLoader,
  MetadataScanner,
  Module,
  ModuleRef,
  NotFoundException,
  Optional,
  REQUEST,
  Req,
  Scope,
} from "@dwex/core";
import { until } from "../../../../test/support/until.ts";
import { context, moduleOf, refusal, serve } from "../../test/serve.ts";

@Injectable()
class Clock {}

test("class, value, async factory and alias providers are injected", async () => {
  class Port {}
  const app = await context({
    providers: [
      Clock,
      { provide: Port, useClass: Clock },
      { provide: "ZERO", useValue: 0 },
      { provide: "NOTHING", useValue: undefined },
      { provide: "ALIAS", useExisting: Clock },
      {
        provide: "MADE",
        useFactory: async (...given) => given,
        inject: ["ZERO", "NOTHING", { token: "ABSENT", optional: true }, "ALIAS"],
      },
    ],
  });
  expect(app.get("MADE")).toEqual([0, undefined, undefined, app.get(Clock)]);
  expect(app.get("ALIAS")).toBe(app.get(Clock));
  expect(app.get(Port)).toBeInstanceOf(Clock);
  expect(app.get(Port)).not.toBe(app.get(Clock));
});

test("async factories run side by side, and one that fails stops the start", async () => {
  const { promise, resolve } = Promise.withResolvers();
  const app = await context({
    providers: [
      { provide: "A", useFactory: () => promise },
      { provide: "B", useFactory: async () => resolve(7) },
    ],
  });
  expect(app.get("A")).toBe(7);
  const broken = { provide: "A", useFactory: () => Promise.reject(new Error("no database")) };
  expect((await refusal({ providers: [broken, { provide: "B", useFactory: () => 1, inject: ["A"] }] })).message).toBe(
    "no database",
  );
});

test("properties and methods are injected, inherited ones too", async () => {
  class Base {
    @Inject() clock: Clock;
  }
  @Injectable()
  class Service extends Base {
    @Inject("NAME") name: string;
    @Optional() @Inject("ABSENT") colour = "default";
    given;
    @Inject() async setUp(clock: Clock, @Inject("NAME") name: string) {
      await null;
      this.given = [clock, name, this.name];
    }
  }
  const app = await context({ providers: [Service, Clock, { provide: "NAME", useValue: "n" }] });
  expect({ ...app.get(Service) }).toEqual({
    clock: app.get(Clock),
    name: "n",
    colour: "default",
    given: [app.get(Clock), "n", "n"],
  });
});

test("a subclass without a constructor gets its base class's dependencies", async () => {
  @Injectable()
  class Base {
    constructor(@Inject("NAME") readonly name: string) {}
  }
  class Child extends Base {}
  expect((await context({ providers: [Child, { provide: "NAME", useValue: "n" }] })).get(Child).name).toBe("n");
});

test("global, dynamic, promised and re-exported modules share their exports", async () => {
  @Global()
  @Module({ providers: [Clock], exports: [Clock] })
  class Shared {}
  @Module({})
  class Database {
    static forRoot(url) {
      return { module: Database, providers: [{ provide: "URL", useValue: url }], exports: ["URL"] };
    }
  }
  @Module({ imports: [Promise.resolve(Database.forRoot("primary"))], exports: [Database] })
  class Content {}
  @Injectable()
  class Writer {
    constructor(
      @Inject("URL") readonly url: string,
      readonly clock: Clock,
    ) {}
  }
  @Injectable()
  class Reader {
    constructor(@Inject("URL") readonly url: string) {}
  }
  @Module({ imports: [Content], providers: [Writer] })
  class Writes {}
  @Module({ imports: [Database.forRoot("replica")], providers: [Reader] })
  class Reads {}
  const app = await context({ imports: [Writes, Reads, Shared] });
  expect([app.get(Writer).url, app.get(Reader).url, app.get(Writer).clock]).toEqual([
    "primary",
    "replica",
    app.get(Clock),
  ]);
  expect(app.get("URL", { each: true })).toEqual(["primary", "replica"]);
  expect(app.select(Reads).get("URL", { strict: true })).toBe("replica");
});

test("two apps in one process share no instance", async () => {
  const root = moduleOf({ providers: [Clock] });
  expect((await context(root)).get(Clock)).not.toBe((await context(root)).get(Clock));
});

test("a chain of 5,000 providers starts", async () => {
  const providers = Array.from({ length: 5000 }, (_, n) => ({
    provide: `p${n}`,
    inject: n < 4999 ? [`p${n + 1}`] : [],
    useFactory: (depth = 0) => depth + 1,
  }));
  expect((await context({ providers })).get("p0")).toBe(5000);
});

describe("forwardRef", () => {
  test("joins two modules and two classes that need each other, private fields and all", async () => {
    @Injectable()
    class Hen {
      #egg;
      #name = "hen";
      constructor(@Inject(forwardRef(() => Egg)) egg: Ref<Egg>) {
        this.#egg = egg;
      }
      name() {
        return this.#name;
      }
      child() {
        return this.#egg.name();
      }
    }
    @Injectable()
    class Egg {
      #name = "egg";
      constructor(@Inject(forwardRef(() => Hen)) readonly hen: Ref<Hen>) {}
      name() {
        return this.#name;
      }
    }
    @Module({ imports: [forwardRef(() => Eggs)], providers: [Hen], exports: [Hen] })
    class Hens {}
    @Module({ imports: [forwardRef(() => Hens)], providers: [Egg], exports: [Egg] })
    class Eggs {}
    for (const root of [Hens, Eggs]) {
      const app = await context(root);
      expect(app.get(Egg).hen).toBe(app.get(Hen));
      expect(app.get(Hen).child()).toBe("egg");
    }
  });

  test("names a use of the far end inside a constructor", async () => {
    @Injectable()
    class Early {
      constructor(@Inject(forwardRef(() => Late)) late: Ref<Late>) {
        late.go();
      }
    }
    @Injectable()
    class Late {
      constructor(readonly early: Early) {}
      go() {}
    }
    expect((await refusal({ providers: [Early, Late] })).message).toContain(
      "Late.go was used before Late was constructed",
    );
  });

  test("works between request-scoped providers", async () => {
    @Injectable({ scope: Scope.REQUEST })
    class A {
      id = Math.random();
      constructor(@Inject(forwardRef(() => B)) readonly b: Ref<B>) {}
    }
    @Injectable()
    class B {
      constructor(@Inject(forwardRef(() => A)) readonly a: Ref<A>) {}
    }
    const a = await (await context({ providers: [A, B] })).resolve(A);
    expect(a.b.a.id).toBe(a.id);
  });
});

describe("scopes", () => {
  @Injectable({ scope: Scope.TRANSIENT })
  class Tagged {
    constructor(@Inject(INQUIRER) readonly owner: object) {}
  }
  @Injectable({ scope: Scope.REQUEST })
  class Tenant {
    constructor(@Inject(REQUEST) readonly request: unknown) {}
  }

  test("each consumer gets its own transient, which can ask who that is", async () => {
    @Injectable()
    class One {
      label = "one";
      constructor(readonly tag: Tagged) {}
    }
    @Injectable()
    class Two {
      constructor(readonly tag: Tagged) {}
    }
    const app = await context({ providers: [Tagged, One, Two] });
    expect([One, Two].map((type) => app.get(type).tag.owner.constructor.name)).toEqual(["One", "Two"]);
    expect(app.get(One).tag.owner.label).toBe("one");
    expect(() => app.get(Tagged)).toThrow("Use 'await resolve(Tagged)'");
  });

  test("resolve shares scoped instances under one context id only", async () => {
    const app = await context({ providers: [Tenant, Tagged] });
    const id = ContextIdFactory.create();
    app.registerRequestByContextId("job 1", id);
    expect((await app.resolve(Tenant, id)).request).toBe("job 1");
    for (const type of [Tenant, Tagged]) {
      expect(await app.resolve(type, id)).toBe(await app.resolve(type, id));
      expect(await app.resolve(type)).not.toBe(await app.resolve(type));
    }
  });

  test("concurrent requests each see their own instances, also behind an async factory", async () => {
    @Controller()
    class Home {
      constructor(
        readonly tenant: Tenant,
        @Inject("NAME") readonly name: string,
        readonly moduleRef: ModuleRef,
      ) {}
      @Get() async show(@Req() req) {
        return [this.name, this.tenant === (await this.moduleRef.resolve(Tenant, ContextIdFactory.getByRequest(req)))];
      }
    }
    const name = {
      provide: "NAME",
      inject: [Tenant],
      useFactory: ({ request }) => Bun.sleep(Math.random() * 5).then(() => request.query.n),
    };
    const { ask } = await serve({ controllers: [Home], providers: [Tenant, name] });
    const names = ["a", "b", "c", "d"];
    expect(await Promise.all(names.map(async (n) => (await ask(`/?n=${n}`)).body))).toEqual(
      names.map((n) => [n, true]),
    );
  });

  test("request-scoped providers are disposed of when the response ends, consumers first", async () => {
    const events = [];
    @Injectable({ scope: Scope.REQUEST })
    class Connection {
      async [Symbol.asyncDispose]() {
        events.push("connection");
      }
    }
    @Injectable()
    class Work {
      constructor(readonly connection: Connection) {}
      [Symbol.dispose]() {
        events.push("work");
      }
    }
    @Controller()
    class Home {
      constructor(readonly work: Work) {}
      @Get("plain") plain() {
        events.push("end");
      }
      @Get("throws") throws() {
        events.push("end");
        throw new NotFoundException();
      }
      @Get("streams") async *streams() {
        yield "a";
        await Bun.sleep(20);
        events.push("end");
      }
    }
    const { ask } = await serve({ controllers: [Home], providers: [Work, Connection] });
    for (const path of ["/plain", "/throws", "/streams"]) {
      await ask(path);
      await until(() => events.length === 3);
      expect(events.splice(0)).toEqual(["end", "work", "connection"]);
    }
  });
});

test("ModuleRef keeps to its module unless told otherwise, and constructs unlisted classes", async () => {
  @Module({ providers: [{ provide: "HIDDEN", useValue: 1 }] })
  class Other {}
  @Injectable()
  class Unlisted {
    constructor(readonly clock: Clock) {}
  }
  @Injectable()
  class Finder {
    constructor(readonly moduleRef: ModuleRef) {}
  }
  const app = await context({ imports: [Other], providers: [Finder, Clock] });
  const { moduleRef } = app.get(Finder);
  expect(() => moduleRef.get("HIDDEN")).toThrow("Other (not exported)");
  expect(moduleRef.get("HIDDEN", { strict: false })).toBe(1);
  expect((await moduleRef.create(Unlisted)).clock).toBe(moduleRef.get(Clock));
});

describe("lifecycle hooks", () => {
  const HOOKS = [
    "onModuleInit",
    "onApplicationBootstrap",
    "onModuleDestroy",
    "beforeApplicationShutdown",
    "onApplicationShutdown",
  ];

  test("run once each, in dependency order and then in reverse", async () => {
    const calls = [];
    class Hooked {}
    for (const hook of HOOKS)
      Hooked.prototype[hook] = async function () {
        await Bun.sleep(1);
        calls.push(`${hook} ${this.constructor.name}`);
      };
    @Injectable({ scope: Scope.TRANSIENT })
    class Part extends Hooked {}
    @Injectable()
    class Low extends Hooked {}
    @Injectable()
    class High extends Hooked {
      constructor(_low: Low, _part: Part) {
        super();
      }
    }
    @Module({ providers: [High, Low, Part, { provide: "ALIAS", useExisting: Low }] })
    class App extends Hooked {}
    const app = await context(App);
    await Promise.all([app.close(), app.close()]);
    const order = ["Low", "Part", "High", "App"];
    expect(calls).toEqual(
      HOOKS.flatMap((hook, index) => (index < 2 ? order : order.toReversed()).map((name) => `${hook} ${name}`)),
    );
  });

  test("a shutdown hook that throws does not keep the others from running", async () => {
    let closed = false;
    const providers = [
      { provide: "A", useValue: { onModuleDestroy: () => (closed = true) } },
      { provide: "B", useValue: { onModuleDestroy: () => Promise.reject(new Error("stuck")) } },
    ];
    const app = await DwexFactory.createApplicationContext(moduleOf({ providers }));
    await expect(app.close()).rejects.toThrow("stuck");
    expect(closed).toBe(true);
  });
});

test("a lazy module is constructed once, with its hooks, and its mistakes are reported each time", async () => {
  let started = 0;
  @Injectable()
  class Reports {
    constructor(readonly clock: Clock) {}
    async onModuleInit() {
      await Bun.sleep(5);
      started++;
    }
  }
  @Module({ providers: [Clock], exports: [Clock] })
  class Clocks {}
  @Module({ imports: [Clocks], providers: [Reports] })
  class Lazy {}
  @Module({ providers: [Reports] })
  class Broken {}
  const app = await context({ imports: [Clocks] });
  const load = (module) => app.get(LazyModuleLoader).load(async () => module);
  const [first, second] = await Promise.all([load(Lazy), load(Lazy).finally(() => expect(started).toBe(1))]);
  expect(first.get(Reports)).toBe(second.get(Reports));
  expect(first.get(Reports).clock).toBe(app.get(Clock));
  for (let round = 0; round < 2; round++) await expect(load(Broken)).rejects.toThrow("Add Clocks to 'Broken.imports'");
});

test("DiscoveryService finds providers by a decorator", async () => {
  const Flag = DiscoveryService.createDecorator();
  @Flag("beta")
  class Feature {
    @Flag("method") run() {}
    get getter() {
      throw new Error("read");
    }
  }
  const app = await context({ imports: [DiscoveryModule], providers: [Feature, Clock] });
  const discovery = app.get(DiscoveryService);
  const found = discovery.getProviders({ metadataKey: Flag.KEY });
  expect(found.map(({ instance }) => instance)).toEqual([app.get(Feature)]);
  expect([
    discovery.getMetadataByDecorator(Flag, found[0]),
    discovery.getMetadataByDecorator(Flag, found[0], "run"),
  ]).toEqual(["beta", "method"]);
  expect(app.get(MetadataScanner).getAllMethodNames(Feature.prototype)).toEqual(["run"]);
});

test("ConfigurableModuleBuilder writes the sync and async methods, and keeps extras out of the options", async () => {
  const { ConfigurableModuleClass, MODULE_OPTIONS_TOKEN } = new ConfigurableModuleBuilder()
    .setClassMethodName("forRoot")
    .setFactoryMethodName("options")
    .setExtras({ isGlobal: false }, (definition, { isGlobal }) => ({ ...definition, global: isGlobal }))
    .build();
  @Module({ exports: [MODULE_OPTIONS_TOKEN] })
  class Mail extends ConfigurableModuleClass {}
  @Module({ providers: [{ provide: "SEEN", useExisting: MODULE_OPTIONS_TOKEN }] })
  class Elsewhere {}
  class Source {
    options() {
      return { host: "a" };
    }
  }
  for (const given of [
    Mail.forRoot({ host: "a", isGlobal: true }),
    Mail.forRootAsync({ useClass: Source, isGlobal: true }),
    Mail.forRootAsync({ useFactory: async () => ({ host: "a" }), isGlobal: true }),
  ]) {
    expect((await context({ imports: [given, Elsewhere] })).get("SEEN")).toEqual({ host: "a" });
  }
});
