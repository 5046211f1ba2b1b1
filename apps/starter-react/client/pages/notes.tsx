import { useQuery } from "@tanstack/react-query";
import { Link } from "react-router";
import type { Note } from "../../src/notes/notes.schema.ts";
import { api } from "../api.ts";
import { NoteForm } from "../note-form.tsx";

export function NotesPage() {
  const notes = useQuery({ queryKey: ["notes"], queryFn: () => api<Note[]>("/notes") });

  return (
    <>
      <h1>What's on your mind?</h1>
      <p className="lead">This page and the API that keeps your notes come from one Dwex process.</p>
      <NoteForm onSave={(draft) => api("/notes", "POST", draft).then(() => notes.refetch())}>
        <button type="submit">Add note</button>
      </NoteForm>
      {notes.error && <p role="alert">{notes.error.message}</p>}
      {notes.data?.length === 0 && <p className="empty">No notes yet.</p>}
      <ul className="grid">
        {notes.data?.map((note) => (
          <li key={note.id}>
            <Link to={`/notes/${note.id}`} className="card">
              <h2>{note.title}</h2>
              <p>{note.text}</p>
            </Link>
          </li>
        ))}
      </ul>
    </>
  );
}
