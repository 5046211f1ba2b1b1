import { defineContract } from "@dwex/contract";
import * as v from "valibot";
import { Errors, fields, hasAChange, line, refusals, text } from "../api/fields.ts";

const isUsername = (name: string) => /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_. -]*$/u.test(name);
const isWebAddress = (address: string) => address === "" || /^https?:$/.test(URL.parse(address)?.protocol ?? "");

const Username = v.pipe(line(60), v.check(isUsername, "may have letters and digits, then also spaces and . _ -"));
const Email = v.pipe(text(254), v.trim(), v.toLowerCase(), v.rfcEmail("is not an email address"));
const Password = v.pipe(text(128), v.minLength(8, "is too short (at least 8 characters)"));
const Image = v.pipe(text(2000), v.trim(), v.check(isWebAddress, "must be an http or https address"));

const NewUser = fields({ username: Username, email: Email, password: Password });
const Credentials = fields({ email: v.pipe(line(254), v.toLowerCase()), password: text(128) });
const UserChanges = fields({
  username: v.optional(Username),
  email: v.optional(Email),
  // RealWorld clients send their whole settings form, with an empty password for "no change".
  password: v.nullish(v.union([v.literal(""), Password], "must be text")),
  bio: v.nullish(text(1000)),
  image: v.nullish(Image),
});
const User = v.object({
  email: v.string(),
  token: v.string(),
  username: v.string(),
  bio: v.string(),
  image: v.string(),
});

export type NewUser = v.InferOutput<typeof NewUser>;
export type Credentials = v.InferOutput<typeof Credentials>;
export type UserChanges = v.InferOutput<typeof UserChanges>;
export type User = v.InferOutput<typeof User>;

const OneUser = v.object({ user: User });
const tags = ["User and Authentication"];

export const usersApi = defineContract({
  register: {
    method: "POST",
    path: "/users",
    summary: "Sign up",
    tags,
    body: fields({ user: NewUser }),
    responses: { 201: OneUser, 422: Errors, 429: Errors },
  },
  login: {
    method: "POST",
    path: "/users/login",
    summary: "Sign in",
    tags,
    body: fields({ user: Credentials }),
    responses: { 200: OneUser, ...refusals, 429: Errors },
  },
  current: {
    method: "GET",
    path: "/user",
    summary: "The signed-in user",
    tags,
    responses: { 200: OneUser, 401: Errors },
  },
  update: {
    method: "PUT",
    path: "/user",
    summary: "Change the signed-in user",
    description: "A new password ends every earlier token. Go on with the one in the answer.",
    tags,
    body: fields({
      user: v.pipe(
        UserChanges,
        v.check((changes) => hasAChange(changes), "needs at least one field"),
      ),
    }),
    responses: { 200: OneUser, ...refusals, 429: Errors },
  },
});
