import { defineContract } from "@dwex/contract";
import { articlesApi } from "../articles/articles.contract.ts";
import { commentsApi } from "../comments/comments.contract.ts";
import { profilesApi } from "../profiles/profiles.contract.ts";
import { tagsApi } from "../tags/tags.contract.ts";
import { usersApi } from "../users/users.contract.ts";

/** The whole API. The browser imports it too, so no contract imports server code. */
export const contract = defineContract({
  users: usersApi,
  profiles: profilesApi,
  articles: articlesApi,
  comments: commentsApi,
  tags: tagsApi,
});
