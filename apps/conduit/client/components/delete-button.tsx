import type { UseMutationResult } from "@tanstack/react-query";
import { Problems } from "./problems.tsx";

export function DeleteButton({ what, removal }: { what: string; removal: UseMutationResult<unknown, Error, void> }) {
  return (
    <>
      <button
        type="button"
        className="button danger"
        aria-label={`Delete ${what}`}
        disabled={removal.isPending}
        onClick={() => confirm(`Delete this ${what} for good?`) && removal.mutate()}
      >
        Delete
      </button>
      <Problems error={removal.error} />
    </>
  );
}
