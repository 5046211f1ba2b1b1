import { ResponseError } from "@dwex/contract";

/** Shows why a request failed, in the server's words where it gave any. */
export function Problem({ error }: { error: Error | null }) {
  if (!error) return null;
  const body = error instanceof ResponseError ? (error.body as { message?: string | string[] } | undefined) : undefined;
  return <p role="alert">{[body?.message ?? error.message].flat().join(" ")}</p>;
}
