import { Injectable, NotFoundException, UnprocessableEntityException } from "@dwex/core";
import { SqliteDatabase } from "@dwex/data";
import { and, eq } from "drizzle-orm";
import { type Account, follows, users } from "../database/schema.ts";
import { handleOf } from "../users/handle.ts";
import { profileColumns } from "./profile-columns.ts";
import type { Profile } from "./profiles.contract.ts";

@Injectable()
export class ProfilesService {
  constructor(private readonly db: SqliteDatabase) {}

  async get(username: string, viewer: Account | undefined): Promise<Profile> {
    return (await this.find(username, viewer)).profile;
  }

  async follow(username: string, follower: Account): Promise<Profile> {
    const { id, profile } = await this.find(username, follower);
    if (id === follower.id) throw new UnprocessableEntityException("you can't follow yourself");
    await this.db.insert(follows).values({ followerId: follower.id, authorId: id }).onConflictDoNothing();
    return { ...profile, following: true };
  }

  async unfollow(username: string, follower: Account): Promise<Profile> {
    const { id, profile } = await this.find(username, follower);
    await this.db.delete(follows).where(and(eq(follows.followerId, follower.id), eq(follows.authorId, id)));
    return { ...profile, following: false };
  }

  private async find(username: string, viewer: Account | undefined) {
    const [found] = await this.db
      .select({ id: users.id, profile: profileColumns(viewer) })
      .from(users)
      .where(eq(users.handle, handleOf(username)));
    if (!found) throw new NotFoundException("profile not found");
    return found;
  }
}
