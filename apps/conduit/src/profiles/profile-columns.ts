import { sql } from "drizzle-orm";
import { type Account, follows, users } from "../database/schema.ts";

/** Selects a row of `users` as the profile that `viewer` sees, within whatever query joins it. */
export function profileColumns(viewer: Account | undefined) {
  const followed = sql`select ${follows.authorId} from ${follows} where ${follows.followerId} = ${viewer?.id ?? null}`;
  return {
    username: users.username,
    bio: users.bio,
    image: users.image,
    following: sql`exists (${followed} and ${follows.authorId} = ${users.id})`.mapWith(Boolean),
  };
}
