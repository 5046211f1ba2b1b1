import { defineContract, httpError } from "@dwex/contract";
import * as v from "valibot";
import { Credentials } from "./credentials.ts";

export const accountsApi = defineContract({
  me: { method: "GET", path: "/account", responses: { 200: v.object({ email: v.string() }), 401: httpError } },
  signUp: {
    method: "POST",
    path: "/account/sign-up",
    body: Credentials,
    responses: { 204: null, 400: httpError, 409: httpError, 429: httpError },
  },
  signIn: {
    method: "POST",
    path: "/account/sign-in",
    body: Credentials,
    responses: { 204: null, 400: httpError, 401: httpError, 429: httpError },
  },
  signOut: { method: "POST", path: "/account/sign-out", responses: { 204: null } },
});
