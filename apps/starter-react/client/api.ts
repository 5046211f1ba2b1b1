import { createClient } from "@dwex/contract";
import { notesApi } from "../src/notes/notes.contract.ts";

export const api = createClient({ notes: notesApi }, { baseUrl: "/api" });

// Without this, a hot reload of a contract would leave the client with the endpoints that it had.
if (import.meta.hot) import.meta.hot.accept();
