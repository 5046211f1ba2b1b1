import { describe, expect, test } from "bun:test";
import { EventEmitter, on, once } from "node:events";
import { APP_INTERCEPTOR, BadRequestException, DwexFactory, Injectable, Module, Scope, UseGuards } from "@dwex/core";
import { SubscribeMessage, WebSocketGateway, WebSocketModule } from "@dwex/websockets";
import { GraphQLError, GraphQLScalarType } from "graphql";
import { createClient } from "graphql-ws";
import { range, Subject } from "rxjs";
import { until } from "../../../../test/support/until.ts";
import { graphqlApp } from "../../test/app.ts";
import { Args, Context, GraphQLModule, Int, Query, Resolver, Subscription } from "../index.ts";

@Resolver()
class Feed {
  readonly emitter = new EventEmitter();
  readonly subject = new Subject();
  readonly factor = 10;

  @Query(() => String)
  @UseGuards({ canActivate: (context) => context.getRequest().get("authorization") === "good" })
  async secret(@Context("res") res) {
    res.set("x-seen", "1");
    this.emitter.emit("asked");
    await Bun.sleep(20);
    return "fish";
  }
  @Subscription(() => Int, {
    filter: ([n], { above }) => n > above,
    resolve([n]) {
      return n * this.factor;
    },
  })
  numbers(@Args("above") _above: number) {
    return on(this.emitter, "number");
  }
  @Subscription(() => String) words() {
    return this.subject;
  }
  @Subscription(() => Int) flood() {
    return range(0, 5000);
  }
  @Subscription(() => Int) @UseGuards({ canActivate: () => false }) locked() {}
}

const socketOptions = (options = {}) => ({ subscriptions: { "graphql-ws": options } });

function socketClient(url, options = {}) {
  const client = createClient({ url: url.replace("http", "ws"), retryAttempts: 0, ...options });
  const subscribe = (query) => {
    const results = [];
    const fail = (errors) => results.push(Array.isArray(errors) ? { errors } : { closed: errors.code });
    return {
      results,
      stop: client.subscribe({ query }, { next: (each) => results.push(each), error: fail, complete() {} }),
    };
  };
  return { subscribe, [Symbol.asyncDispose]: () => Promise.resolve(client.dispose()).catch(() => undefined) };
}

function streamClient(url) {
  const stopping = new AbortController();
  const subscribe = (query) => {
    const results = [];
    const read = async () => {
      const response = await fetch(`${url}?${new URLSearchParams({ query })}`, {
        headers: { accept: "text/event-stream" },
        signal: stopping.signal,
      });
      let text = "";
      for await (const chunk of response.body) {
        text += Buffer.from(chunk);
        results.splice(0, results.length, ...[...text.matchAll(/^data: (.+)\n/gm)].map(([, json]) => JSON.parse(json)));
      }
      return text;
    };
    return { results, ended: read().catch(() => "aborted"), stop: () => stopping.abort() };
  };
  return { subscribe, [Symbol.asyncDispose]: async () => stopping.abort() };
}

describe.each([
  ["server-sent events", streamClient],
  ["a WebSocket", socketClient],
])("over %s", (_, connect) => {
  const nestStyle = { provide: APP_INTERCEPTOR, useValue: { intercept: (_, next) => next.handle() } };

  test.each([[[]], [[nestStyle]]])(
    "events are filtered and resolved, and leaving releases a quiet source (%#)",
    async (more) => {
      await using app = await graphqlApp([Feed, ...more], socketOptions());
      await using client = connect(await app.serve());
      const { emitter } = app.get(Feed);
      const { results, stop } = client.subscribe("subscription { numbers(above: 1) }");
      await until(() => emitter.listenerCount("number") === 1);
      for (const n of [1, 2, 3]) emitter.emit("number", n);
      await until(() => results.length === 2);
      expect(results).toEqual([{ data: { numbers: 20 } }, { data: { numbers: 30 } }]);
      stop();
      await until(() => emitter.listenerCount("number") === 0);
    },
  );

  test("an Observable gives bare or wrapped events, and its failure is masked", async () => {
    await using app = await graphqlApp([Feed], socketOptions());
    await using client = connect(await app.serve());
    const { subject } = app.get(Feed);
    const { results } = client.subscribe("subscription { words }");
    await until(() => subject.observed);
    for (const event of ["bare", { words: "wrapped" }]) subject.next(event);
    subject.error(new Error("secret"));
    await until(() => results.length === 3);
    expect(results).toMatchObject([
      { data: { words: "bare" } },
      { data: { words: "wrapped" } },
      { errors: [{ message: "Internal server error" }] },
    ]);
    expect(app.logs).toEqual(["Error: secret"]);
  });

  test("an error or a scalar that JSON cannot carry is logged and masked, and the stream goes on", async () => {
    const Json = new GraphQLScalarType({ name: "Json" });
    @Resolver()
    class Odd {
      @Query(() => Json, { nullable: true }) own() {
        throw new GraphQLError("No", { extensions: { id: 1n } });
      }
      @Query(() => Json, { nullable: true }) http() {
        throw new BadRequestException({ id: 1n });
      }
      @Query(() => Json) value() {
        return { id: 1n };
      }
      @Subscription(() => Json) async *values() {
        yield* [1n, 2];
      }
    }
    await using app = await graphqlApp([Odd], socketOptions());
    await using client = connect(await app.serve());
    const masked = { message: "Internal server error" };
    const [errors, value, values] = ["{ own http __typename }", "{ value }", "subscription { values }"].map(
      (query) => client.subscribe(query).results,
    );
    await until(() => errors.length + value.length + values.length === 4);
    expect([errors, value, values]).toMatchObject([
      [{ data: { own: null, http: null, __typename: "Query" }, errors: [masked, masked] }],
      [{ errors: [masked] }],
      [{ errors: [masked] }, { data: { values: 2 } }],
    ]);
    expect(app.logs).toEqual(Array(4).fill(expect.stringContaining("cannot be sent")));
  });

  test("guards, validation and limits refuse a subscription, and one that falls behind is told", async () => {
    await using app = await graphqlApp([Feed], { ...socketOptions(), limits: { tokens: 20 } });
    await using client = connect(await app.serve());
    const refusal = (query) => {
      const { results } = client.subscribe(`subscription { ${query} }`);
      return until(() => results.at(-1).errors[0].message);
    };
    expect(await refusal("locked")).toBe("Forbidden resource");
    expect(await refusal("nothing")).toContain("Cannot query field");
    expect(await refusal("words ".repeat(30))).toContain("20 tokens");
    expect(await refusal("flood")).toContain("too far behind");
  });
});

test("a subscription whose client cannot take a stream is refused and released", async () => {
  await using app = await graphqlApp([Feed]);
  const response = await app.post("subscription { numbers(above: 0) }", {}, { accept: "application/json" });
  expect(response.status).toBe(406);
  await until(() => app.get(Feed).emitter.listenerCount("number") === 0);
});

test("gateways and GraphQL share one server's WebSockets", async () => {
  @WebSocketGateway({ path: "/chat" })
  class Chat {
    @SubscribeMessage("ping") ping() {
      return { event: "pong", data: 1 };
    }
  }
  const modules = [WebSocketModule.forRoot(), GraphQLModule.forRoot({ autoSchemaFile: true, ...socketOptions() })];
  for (const imports of [modules, modules.toReversed()]) {
    @Module({ imports, providers: [Feed, Chat] })
    class Root {}
    await using app = await DwexFactory.create(Root, { logger: false });
    await app.listen(0, "127.0.0.1");
    const url = await app.getUrl();
    await using client = socketClient(`${url}/graphql`);
    const { results } = client.subscribe("{ __typename }");
    const chat = new WebSocket(`${url.replace("http", "ws")}/chat`);
    chat.onopen = () => chat.send('{"event":"ping"}');
    const [{ data }] = await once(chat, "message");
    expect([JSON.parse(data).event, await until(() => results[0])]).toEqual([
      "pong",
      { data: { __typename: "Query" } },
    ]);
  }
});

test("close() ends streams without completing them, finishes a socket's query, and closes the socket with 1001", async () => {
  const onConnect = ({ req }) => Object.assign(req.headers, { authorization: "good" });
  await using app = await graphqlApp([Feed], socketOptions({ onConnect }));
  const [url, { emitter }] = [await app.serve(), app.get(Feed)];
  await using socket = socketClient(url);
  const [events, frames] = [streamClient(url), socket].map((client) =>
    client.subscribe("subscription { numbers(above: 0) }"),
  );
  await until(() => emitter.listenerCount("number") === 2);
  const query = socket.subscribe("{ secret }");
  await new Promise((resolve) => emitter.once("asked", resolve));
  await app.close();
  await until(() => frames.results.length > 0);
  await until(() => emitter.listenerCount("number") === 0);
  expect([query.results, frames.results]).toEqual([[{ data: { secret: "fish" } }], [{ closed: 1001 }]]);
  expect(await events.ended).not.toMatch(/complete|aborted/);
  expect(app.logs).toEqual([]);
});

test("a socket's query holds the shutdown for the app's shutdownTimeout", async () => {
  const asked = Promise.withResolvers();
  @Resolver()
  class Stuck {
    @Query(() => Int) never() {
      asked.resolve();
      return new Promise(() => {});
    }
  }
  const app = await graphqlApp([Stuck], socketOptions(), { limits: { shutdownTimeout: 200 } });
  await using client = socketClient(await app.serve());
  const { results } = client.subscribe("{ never }");
  await asked.promise;
  const closing = app.close();
  expect(await until(() => results[0])).toEqual({ closed: 1001 });
  await closing;
});

test("onConnect may refuse a socket, and each operation has a scope of its own", async () => {
  let [made, disposed] = [0, 0];
  @Injectable({ scope: Scope.REQUEST })
  class Scoped {
    id = ++made;
    @Query() visit(): number {
      return this.id;
    }
    [Symbol.dispose]() {
      disposed++;
    }
  }
  await using app = await graphqlApp(
    [Scoped],
    socketOptions({ onConnect: ({ connectionParams }) => connectionParams?.token === "good" }),
  );
  const url = await app.serve();
  await using stranger = socketClient(url);
  await using member = socketClient(url, { connectionParams: { token: "good" } });
  const asked = [stranger, member, member].map((client) => client.subscribe("{ visit }").results);
  await until(() => asked.flat().length === 3 && disposed === 2);
  expect(asked.flat()).toEqual([{ closed: 4403 }, { data: { visit: 1 } }, { data: { visit: 2 } }]);
});

test("a socket has limits on its operations and its messages, and other origins are refused unless trusted", async () => {
  const options = { ...socketOptions({ trustedOrigins: ["https://app.example"] }), limits: { operationsPerSocket: 1 } };
  await using app = await graphqlApp([Feed], options, { limits: { bodySize: 1000 } });
  const url = await app.serve();
  await using client = socketClient(url);
  const [, second] = [1, 2].map(() => client.subscribe("subscription { words }"));
  expect(await until(() => second.results[0].errors[0].extensions.code)).toBe("TOO_MANY_REQUESTS");

  const closeCode = (origin, message) =>
    new Promise((resolve) => {
      const socket = new WebSocket(url.replace("http", "ws"), {
        protocols: ["graphql-transport-ws"],
        headers: { origin },
      });
      socket.onopen = () => socket.send(message);
      socket.onclose = ({ code }) => resolve(code);
    });
  expect(await closeCode("https://app.example", "x".repeat(2000))).toBe(1009);
  expect(await closeCode("https://app.example", "{")).toBe(4400);
  const headers = { upgrade: "websocket", origin: "https://elsewhere.example" };
  expect((await app.fetch("/graphql", { headers })).status).toBe(403);
});
