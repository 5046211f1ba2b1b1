import { unwrap } from "@dwex/contract";
import { useMutation, useQuery, useQueryClient } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api } from "./api.ts";
import { Problem } from "./problem.tsx";

function useAccount() {
  return useQuery({
    queryKey: ["account"],
    async queryFn() {
      const result = await api.accounts.me();
      return result.ok ? result.body : null;
    },
  });
}

/** Shows its children to a user who is signed in, and the form to anyone else. */
export function SignedIn({ children }: { children: ReactNode }) {
  const account = useAccount();
  if (account.data === undefined) return <Problem error={account.error} />;
  return account.data ? children : <SignInForm />;
}

export function SignOutButton() {
  const account = useAccount();
  const signOut = useMutation({
    mutationFn: () => unwrap(api.accounts.signOut()),
    // A new page, so that nothing of this user's stays in memory.
    onSuccess: () => location.assign("/"),
  });
  if (!account.data) return null;
  return (
    <>
      <button type="button" className="quiet" title={account.data.email} onClick={() => signOut.mutate()}>
        Sign out
      </button>
      <Problem error={signOut.error} />
    </>
  );
}

function SignInForm() {
  const queries = useQueryClient();
  const [isNew, setIsNew] = useState(false);
  const [body, setBody] = useState({ email: "", password: "" });
  const submit = useMutation({
    mutationFn: () => (isNew ? unwrap(api.accounts.signUp({ body })) : unwrap(api.accounts.signIn({ body }))),
    onSuccess: () => queries.resetQueries(),
  });

  return (
    <>
      <h1>{isNew ? "Create an account" : "Welcome back"}</h1>
      <form
        className="card"
        onSubmit={(event) => {
          event.preventDefault();
          submit.mutate();
        }}
      >
        <fieldset disabled={submit.isPending}>
          <label>
            Email
            <input
              required
              type="email"
              autoComplete="username"
              value={body.email}
              onChange={({ target }) => setBody({ ...body, email: target.value })}
            />
          </label>
          <label>
            Password
            <input
              required
              type="password"
              minLength={8}
              autoComplete={isNew ? "new-password" : "current-password"}
              value={body.password}
              onChange={({ target }) => setBody({ ...body, password: target.value })}
            />
          </label>
          <Problem error={submit.error} />
          <div className="actions">
            <button type="submit">{isNew ? "Sign up" : "Sign in"}</button>
            <button type="button" className="quiet" onClick={() => setIsNew(!isNew)}>
              {isNew ? "I have an account" : "I am new here"}
            </button>
          </div>
        </fieldset>
      </form>
    </>
  );
}
