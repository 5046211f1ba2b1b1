import type { ComponentProps, ReactNode } from "react";
import { Problems } from "./problems.tsx";

interface FormProps<Name extends string> {
  status: { error: Error | null; isPending: boolean };
  submitLabel: string;
  onSubmit(fields: Record<Name, string>): void;
  children: ReactNode;
}

/** Unlike a form with an action, this keeps what was typed when the server refuses it. */
export function Form<Name extends string>({ status, submitLabel, onSubmit, children }: FormProps<Name>) {
  return (
    <form
      className="form"
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit(Object.fromEntries(new FormData(event.currentTarget)) as Record<Name, string>);
      }}
    >
      {children}
      <Problems error={status.error} />
      <button type="submit" className="button primary" disabled={status.isPending}>
        {submitLabel}
      </button>
    </form>
  );
}

export function Field({ label, ...input }: { label: string } & ComponentProps<"input">) {
  return (
    <label className="field">
      {label}
      <input {...input} />
    </label>
  );
}
