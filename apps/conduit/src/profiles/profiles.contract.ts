import { defineContract } from "@dwex/contract";
import * as v from "valibot";
import { Errors } from "../api/fields.ts";

export const Profile = v.object({ username: v.string(), bio: v.string(), image: v.string(), following: v.boolean() });
export type Profile = v.InferOutput<typeof Profile>;

const tags = ["Profile"];
const responses = { 200: v.object({ profile: Profile }), 401: Errors, 404: Errors };

export const profilesApi = defineContract({
  get: { method: "GET", path: "/profiles/:username", summary: "A profile", tags, responses },
  follow: {
    method: "POST",
    path: "/profiles/:username/follow",
    summary: "Follow a user",
    tags,
    responses: { ...responses, 422: Errors },
  },
  unfollow: { method: "DELETE", path: "/profiles/:username/follow", summary: "Stop following a user", tags, responses },
});
