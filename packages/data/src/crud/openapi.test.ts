import { describe, expect, test } from "bun:test";
import { Controller } from "@dwex/core";
import { ApiOperation, DocumentBuilder, OpenApiModule } from "@dwex/openapi";
import { useDatabase } from "../../test/databases.ts";
import { CrudController } from "../index.ts";

describe("A CRUD controller in OpenAPI", () => {
  const bench = useDatabase("sqlite");

  const describedAs = (keywords) => ({
    "~standard": {
      version: 1,
      vendor: "test",
      validate: (value) => ({ value }),
      jsonSchema: { input: () => keywords },
    },
  });

  @Controller("users")
  class UsersController extends CrudController(bench.users, {
    hidden: ["email"],
    writeOnly: ["secret"],
    readOnly: ["role"],
    filter: ["age"],
    maxLimit: 50,
    validate: { name: describedAs({ minLength: 2 }) },
    decorators: { remove: [ApiOperation({ summary: "Close an account" })] },
  }) {}

  async function documented() {
    const { app } = await bench.start({ controllers: [UsersController] });
    return OpenApiModule.createDocument(app, new DocumentBuilder().build());
  }

  test("has every route, with its statuses and its own decorators", async () => {
    const { paths } = await documented();
    const statuses = Object.entries(paths).flatMap(([path, item]) =>
      Object.entries(item).map(([method, { responses }]) => [`${method} ${path}`, Object.keys(responses).join(" ")]),
    );
    expect(Object.fromEntries(statuses)).toEqual({
      "get /users": "200 400",
      "post /users": "201 400 409",
      "get /users/{id}": "200 400 404",
      "put /users/{id}": "200 400 404 409",
      "patch /users/{id}": "200 400 404 409",
      "delete /users/{id}": "204 400 404 409",
    });
    expect(paths["/users/{id}"].delete).toMatchObject({
      operationId: "UsersController_remove",
      summary: "Close an account",
      parameters: [{ name: "id", in: "path", schema: { type: "integer" } }],
    });
  });

  test("describes rows, bodies and the query, and no hidden column", async () => {
    const document = await documented();
    const { get, post } = document.paths["/users"];
    expect(Object.keys(document.components.schemas.UsersRow.properties)).toEqual(["id", "name", "age", "role"]);
    expect(get.responses[200].content["application/json"].schema.properties.data.items).toEqual({
      $ref: "#/components/schemas/UsersRow",
    });
    expect(post.requestBody.content["application/json"].schema).toMatchObject({
      required: ["name"],
      additionalProperties: false,
      properties: { name: { type: "string", minLength: 2, maxLength: 40 }, secret: { writeOnly: true } },
    });
    const query = Object.fromEntries(get.parameters.map(({ name, schema }) => [name, schema]));
    expect(query).toMatchObject({ $limit: { maximum: 50 }, age: { type: "integer" }, "age[$in]": { type: "array" } });
    expect(JSON.stringify(document)).not.toContain("email");
  });
});
