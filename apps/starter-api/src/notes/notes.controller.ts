import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  ParseIntPipe,
  Post,
  Put,
  Query,
  ResponseSchema,
} from "@dwex/core";
import * as v from "valibot";
import { Note, NoteDraft } from "./notes.dto.ts";
import { NotesService } from "./notes.service.ts";

@Controller("notes")
export class NotesController {
  constructor(private readonly notes: NotesService) {}

  @Get()
  @ResponseSchema(200, v.array(Note.schema))
  list(@Query("before", new ParseIntPipe({ optional: true })) before?: number) {
    return this.notes.list(before);
  }

  @Get(":id")
  @ResponseSchema(200, Note)
  get(@Param("id", ParseIntPipe) id: number) {
    return this.notes.get(id);
  }

  @Post()
  @ResponseSchema(201, Note)
  create(@Body() draft: NoteDraft) {
    return this.notes.create(draft);
  }

  @Put(":id")
  @ResponseSchema(200, Note)
  update(@Param("id", ParseIntPipe) id: number, @Body() draft: NoteDraft) {
    return this.notes.update(id, draft);
  }

  @Delete(":id")
  @HttpCode(204)
  remove(@Param("id", ParseIntPipe) id: number) {
    return this.notes.remove(id);
  }
}
