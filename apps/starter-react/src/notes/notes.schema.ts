import * as v from "valibot";

export const NoteDraft = v.object({
  title: v.pipe(v.string(), v.trim(), v.nonEmpty("A note needs a title."), v.maxLength(120)),
  text: v.optional(v.pipe(v.string(), v.maxLength(10_000)), ""),
});
export type NoteDraft = v.InferOutput<typeof NoteDraft>;
export type Note = NoteDraft & { id: number };
