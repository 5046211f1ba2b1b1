import { describe, expect, test } from "bun:test";
import {
  AnyFilesInterceptor,
  Body,
  Controller,
  Cookies,
  DefaultValuePipe,
  Dto,
  FileFieldsInterceptor,
  FileInterceptor,
  Get,
  Headers,
  Param,
  ParseArrayPipe,
  ParseBoolPipe,
  ParseEnumPipe,
  ParseFilePipe,
  ParseIntPipe,
  ParseUUIDPipe,
  Post,
  Query,
  RawBody,
  UploadedFile,
  UseInterceptors,
} from "@dwex/core";
import * as v from "valibot";
import { describeApp, json, ref } from "../../test/describe-app.ts";

const byName = ({ parameters }) => Object.fromEntries(parameters.map(({ name, ...rest }) => [name, rest]));

describe("parameters", () => {
  test("follow their pipes", async () => {
    enum Size {
      Small = 1,
      Large = 2,
    }
    @Controller()
    class Cats {
      @Get(":id")
      list(
        @Param("id", ParseUUIDPipe) _id: string,
        @Query("page", new DefaultValuePipe(1), ParseIntPipe) _page: number,
        @Query("wild", new ParseBoolPipe({ optional: true })) _wild: boolean,
        @Query("size", new ParseEnumPipe(Size)) _size: Size,
        @Query("ids", new ParseArrayPipe({ items: Number })) _ids: number[],
        @Query("name") _name: string,
        @Headers("x-trace") _trace: string,
        @Headers("Authorization") _token: string,
        @Cookies("theme") _theme: string,
      ) {}
    }
    const operation = (await describeApp([Cats])).paths["/{id}"].get;
    expect(byName(operation)).toEqual({
      id: { in: "path", required: true, schema: { type: "string", format: "uuid" } },
      page: { in: "query", required: false, schema: { type: "integer", default: 1 } },
      wild: { in: "query", required: false, schema: { type: "boolean" } },
      size: { in: "query", required: true, schema: { type: "number", enum: [1, 2] } },
      ids: { in: "query", required: true, schema: { type: "array", items: { type: "number" } } },
      name: { in: "query", required: false, schema: { type: "string" } },
      "x-trace": { in: "header", required: false, schema: { type: "string" } },
      theme: { in: "cookie", required: false, schema: { type: "string" } },
    });
    expect(json(operation.responses[400])).toEqual(ref("HttpError"));
  });

  test("come from each property of a schema, which is then no component", async () => {
    const by = (kind: string) =>
      v.object({ kind: v.literal(kind), [kind]: v.pipe(v.string(), v.description(`The ${kind}`)) });
    class Filter extends Dto(v.variant("kind", [by("name"), by("breed")])) {}
    @Controller()
    class Cats {
      @Get()
      list(
        @Query() _filter: Filter,
        @Query("range", { schema: v.optional(v.object({ from: v.string() })) }) _range: unknown,
      ) {}
    }
    const { paths, schemas } = await describeApp([Cats]);
    expect(byName(paths["/"].get)).toMatchObject({
      kind: { required: true, schema: { anyOf: [{ const: "name" }, { const: "breed" }] } },
      breed: { required: false, description: "The breed" },
      range: { required: false, style: "deepObject" },
    });
    expect(Object.keys(schemas)).toEqual(["HttpError"]);
  });
});

describe("bodies", () => {
  @Controller()
  class Bodies {
    @Post("fields")
    fields(@Body("name", { schema: v.string() }) _name: string, @Body("age") _age: number) {}
    @Post("maybe")
    maybe(@Body({ schema: v.optional(v.object({})) }) _body: unknown) {}
    @Post("raw")
    raw(@RawBody() _bytes: Buffer) {}
    @Post("photo")
    @UseInterceptors(FileInterceptor("photo"))
    photo(
      @UploadedFile(new ParseFilePipe()) _file: unknown,
      @Body({ schema: v.object({ caption: v.string() }) }) _body: unknown,
    ) {}
    @Post("album")
    @UseInterceptors(
      FileFieldsInterceptor([
        { name: "cover", maxCount: 1 },
        { name: "pages", maxCount: 3 },
      ]),
    )
    album() {}
    @Post("any")
    @UseInterceptors(AnyFilesInterceptor())
    any() {}
  }
  const bodyAt = async (path: string) => (await describeApp([Bodies])).paths[path].post.requestBody;
  const file = { type: "string", format: "binary" };

  test("are put together from single fields, and are optional only where their schema is", async () => {
    expect(json(await bodyAt("/fields"))).toEqual({
      type: "object",
      properties: { name: { type: "string" }, age: { type: "number" } },
      required: ["name"],
    });
    expect([(await bodyAt("/fields")).required, (await bodyAt("/maybe")).required]).toEqual([true, false]);
    expect((await bodyAt("/raw")).content).toMatchObject({ "application/octet-stream": { schema: file } });
  });

  test("hold the fields of upload interceptors", async () => {
    const formAt = async (path: string) => (await bodyAt(path)).content["multipart/form-data"].schema;
    expect(await formAt("/photo")).toMatchObject({
      properties: { caption: { type: "string" }, photo: file },
      required: ["caption", "photo"],
    });
    expect((await formAt("/album")).properties).toMatchObject({
      cover: file,
      pages: { type: "array", items: file, maxItems: 3 },
    });
    expect((await formAt("/any")).additionalProperties).toMatchObject(file);
  });
});
