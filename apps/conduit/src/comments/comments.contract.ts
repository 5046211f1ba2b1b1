import { defineContract } from "@dwex/contract";
import * as v from "valibot";
import { Errors, fields, prose, refusals, Timestamp, wholeNumber } from "../api/fields.ts";
import { Profile } from "../profiles/profiles.contract.ts";

const Comment = v.object({
  id: v.pipe(v.number(), v.integer()),
  createdAt: Timestamp,
  updatedAt: Timestamp,
  body: v.string(),
  author: Profile,
});
export type Comment = v.InferOutput<typeof Comment>;

const tags = ["Comments"];

export const commentsApi = defineContract({
  list: {
    method: "GET",
    path: "/articles/:slug/comments",
    summary: "An article's comments, newest first",
    tags,
    responses: { 200: v.object({ comments: v.array(Comment) }), 401: Errors, 404: Errors },
  },
  create: {
    method: "POST",
    path: "/articles/:slug/comments",
    summary: "Comment on an article",
    tags,
    body: fields({ comment: fields({ body: prose(5000) }) }),
    responses: { 200: v.object({ comment: Comment }), ...refusals, 404: Errors },
  },
  remove: {
    method: "DELETE",
    path: "/articles/:slug/comments/:id",
    summary: "Delete your comment",
    tags,
    params: v.object({ slug: v.string(), id: wholeNumber(0) }),
    responses: { 204: null, ...refusals, 403: Errors, 404: Errors },
  },
});
