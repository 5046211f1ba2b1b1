import { defineContract } from "@dwex/contract";
import * as v from "valibot";

export const tagsApi = defineContract({
  list: {
    method: "GET",
    path: "/tags",
    summary: "The most used tags",
    tags: ["Tags"],
    responses: { 200: v.object({ tags: v.array(v.string()) }) },
  },
});
