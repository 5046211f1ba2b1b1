import { Body, Controller, Delete, Get, HttpCode, Param, ParseIntPipe, Post, Put } from "@dwex/core";
import { NoteDraft } from "./notes.schema.ts";
import { NotesService } from "./notes.service.ts";

@Controller("notes")
export class NotesController {
  constructor(private readonly notes: NotesService) {}

  @Get()
  list() {
    return this.notes.list();
  }

  @Get(":id")
  get(@Param("id", ParseIntPipe) id: number) {
    return this.notes.get(id);
  }

  @Post()
  create(@Body({ schema: NoteDraft }) draft: NoteDraft) {
    return this.notes.create(draft);
  }

  @Put(":id")
  update(@Param("id", ParseIntPipe) id: number, @Body({ schema: NoteDraft }) draft: NoteDraft) {
    return this.notes.update(id, draft);
  }

  @Delete(":id")
  @HttpCode(204)
  remove(@Param("id", ParseIntPipe) id: number) {
    this.notes.remove(id);
  }
}
