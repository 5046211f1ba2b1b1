import { defineContract, download, httpError } from "@dwex/contract";
import * as v from "valibot";
import { z } from "zod";

const Cat = v.object({ id: v.number(), nickname: v.string(), born: v.date() });
const refusals = { 400: httpError };

export const api = defineContract({
  cats: {
    list: {
      method: "GET",
      path: "/cats",
      query: v.object({ limit: v.optional(v.number(), 10) }),
      responses: { 200: v.array(Cat) },
    },
    create: {
      method: "POST",
      path: "/cats",
      headers: z.object({ "x-key": z.string() }),
      body: v.object({ breed: v.string() }),
      responses: { 201: Cat, 202: null, ...refusals, 409: z.object({ takenBy: z.number() }) },
    },
    remove: { method: "DELETE", path: "/cats/:id", params: v.object({ id: v.number() }), responses: { 204: null } },
    watch: { method: "GET", path: "/cats/events", events: Cat, responses: { 403: httpError } },
  },
  file: { method: "GET", path: "/files/:name.csv/*rest", responses: { 200: download("text/csv") } },
});
