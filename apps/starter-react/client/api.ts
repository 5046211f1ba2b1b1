import { createClient } from "@dwex/contract";
import { notesApi } from "../src/notes/notes.contract.ts";

export const api = createClient({ notes: notesApi }, { baseUrl: "/api" });
