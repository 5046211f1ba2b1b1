import { describe, expect, test } from "bun:test";
import {
  All,
  APP_PIPE,
  Body,
  Controller,
  Delete,
  Get,
  Header,
  HttpCode,
  Module,
  Param,
  ParseIntPipe,
  Post,
  Redirect,
  ResponseSchema,
  Search,
  Sse,
  StandardSchemaValidationPipe,
  StreamableFile,
  VersioningType,
} from "@dwex/core";
import { ApiBearerAuth, DocumentBuilder } from "@dwex/openapi";
import * as v from "valibot";
import { describeApp, json, ref } from "../../test/describe-app.ts";
import { shelter } from "../../test/shelter.ts";

const methodsOf = (paths) =>
  Object.entries(paths).flatMap(([path, item]) => Object.keys(item).map((method) => `${method} ${path}`));
const byName = ({ parameters }) => Object.fromEntries(parameters.map(({ name, ...rest }) => [name, rest]));

describe("paths", () => {
  @Controller({ path: "cats", version: "1" })
  class CatsController {
    @Get()
    list() {}
  }
  @Controller({ path: "cats", version: "2" })
  class NewCatsController {
    @Get()
    list() {}
  }
  @Controller("health")
  class HealthController {
    @Get()
    check() {}
  }
  const controllers = [CatsController, NewCatsController, HealthController];
  const prepare = (app) => app.setGlobalPrefix("api", { exclude: ["health"] }).enableVersioning();

  test("have the prefix and the version", async () => {
    const { paths } = await describeApp(controllers, { prepare });
    expect(Object.keys(paths)).toEqual(["/api/v1/cats", "/api/v2/cats", "/health"]);
    expect(paths["/api/v1/cats"].get).toEqual({
      operationId: "CatsController_list_v1",
      tags: ["Cats"],
      responses: { 200: { description: "OK" } },
    });
  });

  test("can be had for one version, and without the prefix", async () => {
    const { paths } = await describeApp(controllers, { prepare, version: "2", ignoreGlobalPrefix: true });
    expect(Object.keys(paths)).toEqual(["/v2/cats", "/health"]);
  });

  test("under header versioning show the header, and warn of a version that has no room", async () => {
    const prepare = (app) => app.enableVersioning({ type: VersioningType.HEADER, header: "X-Version" });
    const { warnings } = await describeApp(controllers, { prepare });
    expect(warnings).toEqual([expect.stringContaining("GET /cats (NewCatsController.list) is left out")]);
    const { paths } = await describeApp(controllers, { prepare, version: "2" });
    expect(byName(paths["/cats"].get)["X-Version"]).toEqual({
      in: "header",
      required: true,
      schema: { type: "string", enum: ["2"] },
    });
  });

  test("can be had for some modules, with or without those that they import", async () => {
    @Module({ controllers: [HealthController] })
    class Inner {}
    @Module({ imports: [Inner], controllers: [CatsController] })
    class Outer {}
    const of = async (options) =>
      Object.keys((await describeApp({ imports: [Outer] }, { include: [Outer], ...options })).paths).sort();
    expect([await of({}), await of({ deepScanRoutes: true })]).toEqual([["/cats"], ["/cats", "/health"]]);
  });

  test("cover optional parts, wildcards and @All, with one spelling of each and an id for every operation", async () => {
    @Controller()
    class Odd {
      @Get("a{/:id}")
      optional(@Param("id") _id: string) {}
      @Delete("a/:name")
      respelled(@Param("name", ParseIntPipe) _name: number) {}
      @All("b/*rest")
      all() {}
      @Post("b/*rest")
      post() {}
      @Search("c/:name.json")
      search() {}
    }
    const { paths, warnings } = await describeApp([Odd]);
    expect(methodsOf(paths)).toEqual([
      "get /a/{id}",
      "delete /a/{id}",
      "get /a",
      ...["post", "get", "put", "patch", "delete"].map((method) => `${method} /b/{rest}`),
    ]);
    expect(paths["/a/{id}"].delete.parameters).toEqual([
      { name: "id", in: "path", required: true, schema: { type: "integer" } },
    ]);
    expect([paths["/a"].get.parameters, paths["/a"].get.operationId]).toEqual([undefined, "Odd_optional_2"]);
    expect(paths["/b/{rest}"].post.operationId).toBe("Odd_post");
    expect(warnings).toEqual([expect.stringContaining("SEARCH /c/:name.json (Odd.search) is left out")]);
  });
});

describe("responses", () => {
  test("have the status and the media type that core sends", async () => {
    @Controller()
    class Answers {
      @Get("text")
      text(): string {
        return "";
      }
      @Get("page")
      @Header("Content-Type", "text/html; charset=utf-8")
      @ResponseSchema(200, v.string())
      page() {}
      @Get("file")
      file(): StreamableFile {
        return new StreamableFile(Buffer.from(""));
      }
      @Get("moved")
      @Redirect("/", 301)
      moved() {}
      @Get("none")
      @HttpCode(204)
      none() {}
      @Sse("events")
      events() {}
    }
    const { paths } = await describeApp([Answers]);
    const sent = Object.values(paths).flatMap(({ get }) =>
      Object.entries(get.responses).map(([status, { content = {} }]) => `${status} ${Object.keys(content)}`),
    );
    expect(sent).toEqual([
      "200 text/plain",
      "200 text/html",
      "200 application/octet-stream",
      "301 ",
      "204 ",
      "200 text/event-stream",
    ]);
  });

  test("have the validation error under the status that the app's pipe gives it", async () => {
    const providers = [{ provide: APP_PIPE, useValue: new StandardSchemaValidationPipe({ errorHttpStatusCode: 422 }) }];
    const { paths } = await describeApp({ ...shelter, providers });
    expect(Object.keys(paths["/cats"].post.responses)).toEqual(["201", "422"]);
  });

  test("do not guess at the body of a validation error that the app makes itself", async () => {
    const prepare = (app) =>
      app.useGlobalPipes(new StandardSchemaValidationPipe({ exceptionFactory: () => new Error() }));
    const { paths } = await describeApp(shelter, { prepare });
    expect(paths["/cats"].post.responses[400]).toEqual({ description: "The request is not valid" });

    @Controller()
    class Declaring {
      @Post()
      @ResponseSchema(422, v.object({}))
      create(@Body({ schema: v.object({}) }) _body: unknown) {}
    }
    const { responses } = (await describeApp([Declaring], { prepare })).paths["/"].post;
    expect(Object.keys(responses)).toEqual(["201", "422"]);
  });
});

test("a contract's endpoints need no decorator", async () => {
  const { paths, schemas, warnings } = await describeApp(shelter);
  expect([Object.keys(schemas), warnings]).toEqual([["Cat", "HttpError", "Keeper", "NewCat"], []]);
  expect(paths["/cats"].get).toMatchObject({
    summary: "List the cats",
    parameters: [{ name: "limit", schema: { default: 10 } }, { name: "names" }],
  });
  expect(paths["/cats"].post).toMatchObject({ operationId: "adopt", tags: ["Adoption"] });
  expect(json(paths["/cats"].post.requestBody)).toEqual(ref("NewCat"));
  expect(json(paths["/cats/{id}"].get.responses[404])).toEqual(ref("HttpError"));
  expect(paths["/cats/{id}"].delete).toMatchObject({ deprecated: true, parameters: [{ schema: { type: "number" } }] });
  expect(paths["/cats/{id}"].delete.responses[204]).toEqual({ description: "No Content" });
  expect(Object.keys(paths["/cats/{id}/photo"].put.requestBody.content)).toEqual(["multipart/form-data"]);
  expect(json(paths["/cats/{id}/photo"].put.responses[200])).toEqual({ type: "string" });
  expect(Object.keys(paths["/export/{name}"].get.responses[200].content)).toEqual(["text/csv"]);
  expect(paths["/cats/events"].get.responses).toEqual({
    200: expect.objectContaining({ content: { "text/event-stream": { schema: ref("Cat") } } }),
  });
});

describe("security", () => {
  @Controller()
  class Vault {
    @Get("open")
    open() {}
    @Get("shut")
    shut() {}
    @Get("marked")
    @ApiBearerAuth()
    marked() {}
  }
  const token = { type: "http", scheme: "bearer" };
  const protection = { schemes: { token }, requirements: [{ token: [] }], statuses: [401, 403] };

  test("comes from the app's security provider, unless a decorator says otherwise", async () => {
    const useValue = { describe: ({ path }) => (path === "/open" ? undefined : protection) };
    const metadata = { controllers: [Vault], providers: [{ provide: Symbol.for("dwex.security"), useValue }] };
    const { paths, document } = await describeApp(metadata, { builder: new DocumentBuilder().addBearerAuth() });
    expect(Object.values(paths).map(({ get }) => get.security)).toEqual([undefined, [{ token: [] }], [{ bearer: [] }]]);
    expect(Object.keys(paths["/shut"].get.responses)).toEqual(["200", "401", "403"]);
    expect(document.components.securitySchemes).toEqual({ token, bearer: { ...token, bearerFormat: "JWT" } });
  });

  test("that names an undefined scheme gives a warning", async () => {
    const { warnings } = await describeApp([Vault]);
    expect(warnings).toEqual([
      expect.stringContaining('GET /marked (Vault.marked) needs the security scheme "bearer"'),
    ]);
  });
});
