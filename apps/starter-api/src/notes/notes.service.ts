import { Injectable } from "@dwex/core";
import { InjectModel, type Model } from "@dwex/data";
import * as schema from "../schema.ts";
import { type NoteDraft, PAGE_SIZE } from "./notes.dto.ts";

@Injectable()
export class NotesService {
  constructor(@InjectModel(schema.notes) private readonly notes: Model<typeof schema.notes>) {}

  list(before?: number) {
    return this.notes.find({ $where: before ? { id: { $lt: before } } : {}, $sort: { id: "DESC" }, $limit: PAGE_SIZE });
  }

  get(id: number) {
    return this.notes.get(id);
  }

  create(draft: NoteDraft) {
    return this.notes.createOne(draft);
  }

  update(id: number, draft: NoteDraft) {
    return this.notes.patchOne(id, draft);
  }

  async remove(id: number) {
    await this.notes.removeOne(id);
  }
}
