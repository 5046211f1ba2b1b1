import { Public } from "@dwex/auth";
import { Controller, Get, Header } from "@dwex/core";
import { SqliteDatabase } from "@dwex/data";
import { users } from "./database/schema.ts";

@Controller("health")
export class HealthController {
  constructor(private readonly db: SqliteDatabase) {}

  @Public()
  @Get()
  @Header("cache-control", "no-store")
  async check() {
    await this.db.select({ id: users.id }).from(users).limit(1);
    return { status: "ok" };
  }
}
