import { useState } from "react";

/** State that this tab keeps, so that neither a reload nor having to sign in again loses what was written. */
export function useDraft<Draft extends object>(name: string, initial: Draft) {
  const key = `draft ${name}`;
  const [changes, setChanges] = useState<Partial<Draft>>(() => JSON.parse(sessionStorage.getItem(key) ?? "{}"));

  function edit(change: Partial<Draft>): void {
    setChanges({ ...changes, ...change });
    sessionStorage.setItem(key, JSON.stringify({ ...changes, ...change }));
  }

  function discard(): void {
    setChanges({});
    sessionStorage.removeItem(key);
  }

  return [{ ...initial, ...changes }, edit, discard] as const;
}
