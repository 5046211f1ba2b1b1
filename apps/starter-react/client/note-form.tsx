import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import type { NoteDraft } from "../src/notes/notes.contract.ts";
import { Problem } from "./problem.tsx";

const BLANK: NoteDraft = { title: "", text: "" };

interface Props {
  note?: NoteDraft;
  onSave: (draft: NoteDraft) => Promise<unknown>;
  children: ReactNode;
}

export function NoteForm({ note = BLANK, onSave, children }: Props) {
  const [draft, setDraft] = useState(note);
  const save = useMutation({ mutationFn: onSave, onSuccess: () => setDraft(note) });

  return (
    <form
      className="card"
      onSubmit={(event) => {
        event.preventDefault();
        save.mutate(draft);
      }}
    >
      <fieldset disabled={save.isPending}>
        <label>
          Title
          <input required value={draft.title} onChange={({ target }) => setDraft({ ...draft, title: target.value })} />
        </label>
        <label>
          Text
          <textarea rows={3} value={draft.text} onChange={({ target }) => setDraft({ ...draft, text: target.value })} />
        </label>
        <Problem error={save.error} />
        <div className="actions">{children}</div>
      </fieldset>
    </form>
  );
}
