import { Database } from "bun:sqlite";
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { Env, Injectable, NotFoundException } from "@dwex/core";
import type { NoteDraft } from "./notes.contract.ts";

type Note = NoteDraft & { id: number };

@Injectable()
export class NotesService {
  private readonly db: Database;

  constructor(@Env("DATABASE_URL") path: string) {
    mkdirSync(dirname(path), { recursive: true });
    this.db = new Database(path);
    this.db.run("create table if not exists notes (id integer primary key, title text not null, text text not null)");
  }

  list() {
    return this.db.query<Note, []>("select * from notes order by id desc limit 100").all();
  }

  get(id: number) {
    return this.one("select * from notes where id = ?", id);
  }

  create({ title, text }: NoteDraft) {
    return this.one("insert into notes (title, text) values (?, ?) returning *", title, text);
  }

  update(id: number, { title, text }: NoteDraft) {
    return this.one("update notes set title = ?, text = ? where id = ? returning *", title, text, id);
  }

  remove(id: number) {
    this.one("delete from notes where id = ? returning *", id);
  }

  onModuleDestroy() {
    this.db.close();
  }

  private one(sql: string, ...values: (string | number)[]) {
    const note = this.db.query(sql).get(...values);
    if (!note) throw new NotFoundException("There is no such note.");
    return note as Note;
  }
}
