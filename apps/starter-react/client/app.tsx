import { lazy, Suspense } from "react";
import { Link, NavLink, Route, Routes } from "react-router";
import { NotePage } from "./pages/note.tsx";
import { NotesPage } from "./pages/notes.tsx";

// A chunk of its own, fetched when the page is first opened.
const AboutPage = lazy(() => import("./pages/about.tsx"));

export function App() {
  return (
    <>
      <header>
        <Link to="/" className="brand">
          Notes
        </Link>
        <nav>
          <NavLink to="/">Home</NavLink>
          <NavLink to="/about">About</NavLink>
          <a href="/docs">API</a>
        </nav>
      </header>
      <main>
        <Suspense>
          <Routes>
            <Route path="/" element={<NotesPage />} />
            <Route path="/notes/:id" element={<NotePage />} />
            <Route path="/about" element={<AboutPage />} />
            <Route path="*" element={<h1>There is no such page</h1>} />
          </Routes>
        </Suspense>
      </main>
    </>
  );
}
