import type { DwexApplication } from "@dwex/core";

/** A function that sends JSON to the app, and gives the answer's status and body. */
export function sender(app: Pick<DwexApplication, "fetch">, headers: Record<string, string> = {}) {
  return async <Body>(method: string, path: string, json?: unknown) => {
    const init = { method, headers: { "content-type": "application/json", ...headers }, body: JSON.stringify(json) };
    const response = await app.fetch(path, init);
    return { status: response.status, body: (response.status === 204 ? undefined : await response.json()) as Body };
  };
}
