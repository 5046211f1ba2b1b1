import { Dto } from "@dwex/core";
import * as v from "valibot";

export const PAGE_SIZE = 20;

export class NoteDraft extends Dto(
  v.object({
    title: v.pipe(v.string(), v.trim(), v.nonEmpty("A note needs a title."), v.maxLength(120)),
    text: v.optional(v.pipe(v.string(), v.maxLength(10_000)), ""),
  }),
) {}

export class Note extends Dto(v.object({ id: v.number(), title: v.string(), text: v.string() })) {}
