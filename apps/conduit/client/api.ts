import { createClient } from "@dwex/contract";
import { contract } from "../src/api/contract.ts";
import { token } from "./token.ts";

// Without this, a change to the contract would not reach the client until the page is reloaded.
if (import.meta.hot) import.meta.hot.accept();

export const api = createClient(contract, {
  baseUrl: "/api",
  async fetch(url, init) {
    const sent = token.get();
    const headers = new Headers(init.headers);
    if (sent) headers.set("authorization", `Token ${sent}`);
    const response = await fetch(url, { ...init, headers });
    // A token that has expired would otherwise be refused on every page, even those that need none.
    if (response.status === 401 && sent && sent === token.get()) token.set(null);
    return response;
  },
});
