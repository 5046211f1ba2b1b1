import { useMutation, useQuery } from "@tanstack/react-query";
import { useNavigate, useParams } from "react-router";
import type { Note } from "../../src/notes/notes.schema.ts";
import { api } from "../api.ts";
import { NoteForm } from "../note-form.tsx";

export function NotePage() {
  const path = `/notes/${Number(useParams().id)}`;
  const navigate = useNavigate();
  const leave = () => navigate("/");
  // Not kept between visits, or the form would start from the text before the last edit.
  const note = useQuery({ queryKey: [path], queryFn: () => api<Note>(path), gcTime: 0 });
  const remove = useMutation({ mutationFn: () => api(path, "DELETE"), onSuccess: leave });
  const error = note.error ?? remove.error;

  return (
    <>
      <h1>Edit note</h1>
      {error && <p role="alert">{error.message}</p>}
      {note.data && (
        <NoteForm key={note.data.id} note={note.data} onSave={(draft) => api(path, "PUT", draft).then(leave)}>
          <button type="submit">Save</button>
          <button type="button" className="quiet" onClick={() => remove.mutate()}>
            Delete
          </button>
        </NoteForm>
      )}
    </>
  );
}
