import { Public } from "@dwex/auth";
import { Implement } from "@dwex/contract/server";
import { Controller } from "@dwex/core";
import { SqliteDatabase } from "@dwex/data";
import { desc } from "drizzle-orm";
import { tags } from "../database/schema.ts";
import { tagsApi } from "./tags.contract.ts";

const MAX_TAGS = 100;

@Controller()
export class TagsController {
  constructor(private readonly db: SqliteDatabase) {}

  @Public()
  @Implement(tagsApi.list)
  async list() {
    const rows = await this.db.select().from(tags).orderBy(desc(tags.articlesCount), tags.name).limit(MAX_TAGS);
    return { tags: rows.map(({ name }) => name) };
  }
}
