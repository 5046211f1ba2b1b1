import { expect, test } from "bun:test";
import { join } from "node:path";
import { Controller, NotFoundException, UseGuards, UsePipes, ValidationPipe } from "@dwex/core";
import { Metadata } from "@grpc/grpc-js";
import { firstValueFrom, lastValueFrom, map, NEVER, Observable, range, reduce, toArray } from "rxjs";
import * as v from "valibot";
import { scratch } from "../../../../test/support/scratch.ts";
import { freePort } from "../../../../test/support/services.ts";
import { until } from "../../../../test/support/until.ts";
import { failureOf, stage } from "../../test/stage.ts";
import { captureLogs } from "../../test/transports.ts";
import { GrpcMethod, GrpcStreamMethod, MessagePattern, Payload, RpcException, Transport } from "../index.ts";

const protoPath = join(import.meta.dir, "../../test/cats.proto");
const grpc = {
  open() {
    const url = `127.0.0.1:${freePort()}`;
    return { transport: Transport.GRPC, options: () => ({ url, package: "zoo", protoPath }) };
  },
};

const finding = (find) => {
  @Controller()
  class Cats {
    @GrpcMethod() findOne({ value }) {
      return find(value);
    }
    @MessagePattern("not for gRPC") other() {}
  }
  return Cats;
};

test("guards, schemas and exceptions become gRPC statuses", async () => {
  using logs = captureLogs();
  @Controller()
  @UseGuards({ canActivate: (context) => context.switchToRpc().getContext().get("token")[0] === "good" })
  class Cats {
    @GrpcMethod("zoo.Cats") findOne(@Payload("value", { schema: v.pipe(v.number(), v.minValue(1)) }) id) {
      if (id === 1) return { name: "Tom" };
      throw id === 2 ? new NotFoundException("No cat é😀") : new Error("secret");
    }
  }
  await using here = stage(grpc);
  await here.serve(Cats);
  const [cats, metadata] = [here.client().getService("Cats"), new Metadata()];
  metadata.set("token", "good");
  const refusal = (value) => failureOf(cats.findOne({ value }, metadata));
  expect(await firstValueFrom(cats.findOne({ value: 1 }, metadata))).toEqual({ name: "Tom" });
  expect(await failureOf(cats.findOne({ value: 1 }))).toMatchObject({ code: 7 });
  expect(await refusal(-1)).toMatchObject({ code: 3, details: expect.stringMatching(/^value: /) });
  expect(await refusal(2)).toMatchObject({ code: 5, details: "No cat é😀" });
  expect(await refusal(3)).toMatchObject({ code: 2, details: "Internal server error" });
  expect(await failureOf(cats.list({}))).toMatchObject({ code: 12 });
  expect(logs.has("secret")).toBe(true);
});

test("a generator stops when its caller does, and an upload waits for slow guards", async () => {
  const events = [];
  @Controller()
  @UseGuards({ canActivate: () => Bun.sleep(10).then(() => true) })
  class Cats {
    @GrpcMethod() async *list() {
      try {
        while (true) yield { name: "Tom" };
      } finally {
        events.push("stopped");
      }
    }
    @GrpcStreamMethod() async sum(numbers) {
      const total = numbers.pipe(reduce((sum, { value }) => sum + value, 0));
      return { value: await lastValueFrom(total) };
    }
  }
  await using here = stage(grpc);
  await here.serve(Cats);
  const cats = here.client().getService("Cats");
  expect(await firstValueFrom(cats.list({}))).toEqual({ name: "Tom" });
  await until(() => events.includes("stopped"));
  const many = range(1, 500).pipe(map((value) => ({ value })));
  expect(await lastValueFrom(cats.sum(many).pipe(toArray()))).toEqual([{ value: 125_250 }]);
});

test("a call times out, an oversized or malformed message is refused, and the service goes on", async () => {
  await using here = stage(grpc);
  await here.serve(
    finding((size) => (size < 0 ? NEVER : { name: "x".repeat(size) })),
    { maxMessageSize: 1000 },
  );
  const client = here.client();
  const cats = client.getService("Cats");
  const raw = (bytes) =>
    new Promise((resolve) =>
      client
        .getClientByServiceName("Cats")
        .makeUnaryRequest("/zoo.Cats/FindOne", (same) => same, String, bytes, resolve),
    );
  expect(await failureOf(here.client({ requestTimeout: 50 }).getService("Cats").findOne({ value: -1 }))).toMatchObject({
    code: 4,
  });
  expect(await failureOf(cats.findOne({ value: 2000 }))).toMatchObject({ code: 8 });
  expect(await raw(Buffer.alloc(2000))).toMatchObject({ code: 8 });
  expect(await raw(Buffer.from([0xff]))).toMatchObject({ code: 13 });
  expect(await firstValueFrom(cats.findOne({ value: 1 }))).toEqual({ name: "x" });
});

test("close() finishes calls, fails those that outlast the grace period, and the client finds the next service", async () => {
  using _logs = captureLogs();
  await using here = stage(grpc);
  const [began, release] = [[], Promise.withResolvers()];
  const service = await here.serve(
    finding((id) => began.push(id) && (id === 1 ? release.promise : NEVER)),
    { gracePeriod: 500 },
  );
  const cats = here.client().getService("Cats");
  const [slow, endless] = [firstValueFrom(cats.findOne({ value: 1 })), failureOf(cats.findOne({ value: 2 }))];
  await until(() => began.length === 2);
  setTimeout(release.resolve, 20, { name: "Tom" });
  await service.close();
  expect(await slow).toEqual({ name: "Tom" });
  expect(await endless).toMatchObject({ code: 14, details: "The service is shutting down" });
  await here.serve(finding(() => ({ name: "Next" })));
  expect(await until(() => firstValueFrom(cats.findOne({})))).toEqual({ name: "Next" });
});

test("what does not fit the .proto file stops the start", async () => {
  @Controller()
  class Cats {
    @GrpcMethod() findOen() {}
    @GrpcMethod() sum() {}
  }
  await using here = stage(grpc);
  const { message } = await failureOf(here.serve(Cats));
  expect(message).toContain("Mark Cats.sum @GrpcStreamMethod()");
  expect(message).toContain("Cats.findOen implements Cats/FindOen, but the .proto file has only /zoo.Cats/FindOne");
  expect(() => here.client({ package: "farm" })).toThrow("The services that were loaded: zoo.Cats");
  expect(() => here.client({ protoPath: "missing.proto" })).toThrow("Could not load missing.proto");
  expect(() => here.client().getService("Dogs")).toThrow("Ask for one of zoo.Cats");
  await here.serve({});
  expect((await failureOf(here.serve({}))).code).toBe("DWEX_PORT_IN_USE");
});

test("a .proto file may have a byte-order mark and CRLF, and UTF-16 is named as the cause", async () => {
  const text = `\uFEFF${(await Bun.file(protoPath).text()).replaceAll("\n", "\r\n")}`;
  const folder = scratch({ "windows.proto": text, "wide.proto": Buffer.from(text, "utf16le") });
  await using here = stage(grpc);
  expect(here.client({ protoPath: join(folder, "windows.proto") }).getService("Cats")).toHaveProperty("findOne");
  expect(() => here.client({ protoPath: join(folder, "wide.proto") })).toThrow("is saved as UTF-16");
});

test("a stream of requests passes a shared ValidationPipe untouched", async () => {
  @Controller()
  @UsePipes(new ValidationPipe({ transform: true, whitelist: true }))
  class Cats {
    @GrpcStreamMethod() sum(numbers: Observable<{ value: number }>) {
      return numbers.pipe(reduce((sum, { value }) => ({ value: sum.value + value })));
    }
  }
  await using here = stage(grpc);
  await here.serve(Cats);
  const numbers = range(1, 3).pipe(map((value) => ({ value })));
  expect(await firstValueFrom(here.client().getService("Cats").sum(numbers))).toEqual({ value: 6 });
});

test("a legacy code page is refused where it would garble a default, and not for a comment", async () => {
  const proto = (comment, name) =>
    Buffer.from(
      `// ${comment}\nsyntax = "proto2"; package zoo; service Cats { rpc FindOne (Cat) returns (Cat); }
      message Cat { optional string name = 1 [default = "${name}"]; }`,
      "latin1",
    );
  const folder = scratch({ "comment.proto": proto("déjà", "Tom"), "default.proto": proto("Cats", "Señor") });
  await using here = stage(grpc);
  expect(here.client({ protoPath: join(folder, "comment.proto") }).getService("Cats")).toHaveProperty("findOne");
  expect(() => here.client({ protoPath: join(folder, "default.proto") })).toThrow("zoo.Cat has text that is not");
});

test("a response that does not fit its type is logged, and any error's message is sent", async () => {
  using logs = captureLogs();
  const message = Object.assign(Object.create(null), { id: 1n });
  await using here = stage(grpc);
  await here.serve(finding((id) => (id ? Promise.reject(new RpcException({ code: 5, message })) : { name: message })));
  const cats = here.client().getService("Cats");
  expect(await failureOf(cats.findOne({}))).toMatchObject({ code: 13 });
  expect(logs.has("Cats.findOne gave what is not a response of /zoo.Cats/FindOne")).toBe(true);
  expect(await failureOf(cats.findOne({ value: 1 }))).toMatchObject({
    code: 5,
    details: expect.stringContaining("1n"),
  });
});

test("a closed client stays closed, for a service that it had not used too", async () => {
  await using here = stage(grpc);
  await here.serve(finding(() => ({ name: "Tom" })));
  const client = here.client();
  client.close();
  expect((await failureOf(client.getService("Cats").findOne({}))).message).toContain("shut down");
});
