// The browser imports this file too, so keep server code out of it.
import { defineContract, httpError } from "@dwex/contract";
import * as v from "valibot";

export const PAGE_SIZE = 20;

const NoteDraft = v.object({
  title: v.pipe(v.string(), v.trim(), v.nonEmpty("A note needs a title."), v.maxLength(120)),
  text: v.optional(v.pipe(v.string(), v.maxLength(10_000)), ""),
});
export type NoteDraft = v.InferOutput<typeof NoteDraft>;

const Note = v.object({ id: v.number(), title: v.string(), text: v.string() });
const Id = v.pipe(v.number(), v.integer(), v.minValue(1));
const params = v.object({ id: Id });

export const notesApi = defineContract({
  list: {
    method: "GET",
    path: "/notes",
    query: v.object({ before: v.optional(Id) }),
    responses: { 200: v.array(Note) },
  },
  get: { method: "GET", path: "/notes/:id", params, responses: { 200: Note, 404: httpError } },
  create: { method: "POST", path: "/notes", body: NoteDraft, responses: { 201: Note, 400: httpError } },
  update: {
    method: "PUT",
    path: "/notes/:id",
    params,
    body: NoteDraft,
    responses: { 200: Note, 400: httpError, 404: httpError },
  },
  remove: { method: "DELETE", path: "/notes/:id", params, responses: { 204: null, 404: httpError } },
});
