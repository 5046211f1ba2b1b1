import { Implement, type Input } from "@dwex/contract/server";
import { Controller } from "@dwex/core";
import { notesApi } from "./notes.contract.ts";
import { NotesService } from "./notes.service.ts";

@Controller()
export class NotesController {
  constructor(private readonly notes: NotesService) {}

  @Implement(notesApi.list)
  list({ query }: Input<typeof notesApi.list>) {
    return this.notes.list(query.before);
  }

  @Implement(notesApi.get)
  get({ params }: Input<typeof notesApi.get>) {
    return this.notes.get(params.id);
  }

  @Implement(notesApi.create)
  create({ body }: Input<typeof notesApi.create>) {
    return this.notes.create(body);
  }

  @Implement(notesApi.update)
  update({ params, body }: Input<typeof notesApi.update>) {
    return this.notes.update(params.id, body);
  }

  @Implement(notesApi.remove)
  remove({ params }: Input<typeof notesApi.remove>) {
    return this.notes.remove(params.id);
  }
}
