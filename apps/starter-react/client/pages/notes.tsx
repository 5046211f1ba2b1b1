import { unwrap } from "@dwex/contract";
import { useQuery } from "@tanstack/react-query";
import { Link } from "react-router";
import { api } from "../api.ts";
import { NoteForm } from "../note-form.tsx";
import { Problem } from "../problem.tsx";

export function NotesPage() {
  const notes = useQuery({ queryKey: ["notes"], queryFn: () => unwrap(api.notes.list()) });

  return (
    <>
      <h1>What's on your mind?</h1>
      <p className="lead">This page and the API that keeps your notes come from one Dwex process.</p>
      <NoteForm onSave={(body) => unwrap(api.notes.create({ body })).then(() => notes.refetch())}>
        <button type="submit">Add note</button>
      </NoteForm>
      <Problem error={notes.error} />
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
