import { defineContract, download, httpError } from "@dwex/contract";
import { ContractModule, Implement } from "@dwex/contract/server";
import { Controller, Get, NotFoundException, Param, ParseIntPipe, Query, ResponseSchema } from "@dwex/core";
import * as v from "valibot";
import { z } from "zod";

const NewCat = v.pipe(
  v.object({ name: v.pipe(v.string(), v.nonEmpty()), lives: v.optional(v.number(), 9) }),
  v.title("NewCat"),
);
const Cat = v.pipe(v.object({ id: v.number(), name: v.string(), lives: v.number(), born: v.date() }), v.title("Cat"));
const params = v.object({ id: v.number() });

export const api = defineContract({
  list: {
    method: "GET",
    path: "/cats",
    summary: "List the cats",
    query: v.object({ limit: v.optional(v.number(), 10), names: v.optional(v.array(v.string())) }),
    responses: { 200: v.array(Cat) },
  },
  get: { method: "GET", path: "/cats/:id", params, responses: { 200: Cat, 404: httpError } },
  create: {
    method: "POST",
    path: "/cats",
    operationId: "adopt",
    tags: ["Adoption"],
    body: NewCat,
    responses: { 201: Cat },
  },
  remove: { method: "DELETE", path: "/cats/:id", params, deprecated: true, responses: { 204: null } },
  photo: {
    method: "PUT",
    path: "/cats/:id/photo",
    params,
    contentType: "multipart/form-data",
    body: v.object({ photo: v.file(), width: v.number() }),
    responses: { 200: v.string() },
  },
  export: { method: "GET", path: "/export/*name", responses: { 200: download("text/csv") } },
  watch: { method: "GET", path: "/cats/events", events: Cat },
});

@Controller()
class CatsController {
  cats = [{ id: 1, name: "Garfield", lives: 9, born: new Date(0) }];

  @Implement(api.list)
  list({ query }) {
    return this.cats.filter(({ name }) => query.names?.includes(name) ?? true).slice(0, query.limit);
  }

  @Implement(api.get)
  get({ params }) {
    const cat = this.cats.find(({ id }) => id === params.id);
    if (!cat) throw new NotFoundException("No such cat");
    return cat;
  }

  @Implement(api.create)
  create({ body }) {
    this.cats.push({ id: this.cats.length + 1, born: new Date(0), ...body });
    return this.cats.at(-1);
  }

  @Implement(api.remove)
  remove() {}

  @Implement(api.photo)
  photo({ body }) {
    return `${body.photo.size} bytes, ${body.width + 1}`;
  }

  @Implement(api.export)
  export() {
    return new Blob(["name\nGarfield\n"], { type: "text/csv" });
  }

  @Implement(api.watch)
  async *watch() {
    yield* this.cats;
  }
}

@Controller("keepers")
class KeepersController {
  @Get(":id")
  @ResponseSchema(200, z.object({ id: z.int(), shift: z.enum(["day", "night"]) }).meta({ id: "Keeper" }))
  get(@Param("id", ParseIntPipe) id: number, @Query("shift", { schema: z.enum(["day", "night"]) }) shift: string) {
    return { id, shift };
  }
}

export const shelter = { imports: [ContractModule.register(api)], controllers: [CatsController, KeepersController] };
