import { ResponseError } from "@dwex/contract";
import type { UseQueryResult } from "@tanstack/react-query";
import * as v from "valibot";
import { Errors } from "../../src/api/fields.ts";

function messagesOf(error: Error): string[] {
  if (!(error instanceof ResponseError))
    return ["the server could not be reached; check your connection and try again"];
  return v.is(Errors, error.body) ? error.body.errors.body : [`the server answered ${error.status}; try again shortly`];
}

export function Problems({ error }: { error: Error | null }) {
  if (!error) return null;
  return (
    <ul className="problems" role="alert">
      {messagesOf(error).map((message) => (
        <li key={message}>{message}</li>
      ))}
    </ul>
  );
}

/** What stands in for data that has not come. */
export function Pending({ query }: { query: UseQueryResult }) {
  if (!query.error) return <output className="notice waiting">Loading…</output>;
  return (
    <div className="notice">
      <Problems error={query.error} />
      <button type="button" className="button" onClick={() => query.refetch()}>
        Try again
      </button>
    </div>
  );
}

export function isNotFound(error: Error | null): boolean {
  return error instanceof ResponseError && error.status === 404;
}
