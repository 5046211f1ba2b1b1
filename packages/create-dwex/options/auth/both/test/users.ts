import type { DwexApplication } from "@dwex/core";
import { proofFrom } from "./proof.ts";

type Fetch = DwexApplication["fetch"];

export const JANE = { email: "jane@example.com", password: "correct horse" };

export function post(fetch: Fetch, path: string, json: unknown) {
  return fetch(path, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(json) });
}

/** A `fetch` that acts as a user. */
export async function actAs(fetch: Fetch, way: "sign-up" | "sign-in", credentials = JANE): Promise<Fetch> {
  const proof = await proofFrom(await post(fetch, `/api/account/${way}`, credentials));
  return (input, init) => fetch(input, { ...init, headers: { ...new Headers(init?.headers).toJSON(), ...proof } });
}
