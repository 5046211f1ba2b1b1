import { unwrap } from "@dwex/contract";
import { useMutation } from "@tanstack/react-query";
import { Link, Navigate, useLocation } from "react-router";
import type { Credentials, NewUser } from "../../src/users/users.contract.ts";
import { api } from "../api.ts";
import { Field, Form } from "../components/form.tsx";
import { useIsSignedIn } from "../queries.ts";
import { token } from "../token.ts";

export function SignInPage() {
  const { state } = useLocation();
  const signIn = useMutation({
    mutationFn: (user: Credentials) => unwrap(api.users.login({ body: { user } })),
    onSuccess: ({ user }) => token.set(user.token),
  });
  if (useIsSignedIn()) return <Navigate to={state?.from ?? "/"} replace />;
  return (
    <div className="narrow">
      <title>Sign in · Conduit</title>
      <h1>Sign in</h1>
      <Form status={signIn} submitLabel="Sign in" onSubmit={(user: Credentials) => signIn.mutate(user)}>
        <Field label="Email" name="email" type="email" autoComplete="email" required />
        <Field label="Password" name="password" type="password" autoComplete="current-password" required />
      </Form>
      <Link to="/register" state={state}>
        Need an account?
      </Link>
    </div>
  );
}

export function SignUpPage() {
  const { state } = useLocation();
  const signUp = useMutation({
    mutationFn: (user: NewUser) => unwrap(api.users.register({ body: { user } })),
    onSuccess: ({ user }) => token.set(user.token),
  });
  if (useIsSignedIn()) return <Navigate to={state?.from ?? "/"} replace />;
  return (
    <div className="narrow">
      <title>Sign up · Conduit</title>
      <h1>Sign up</h1>
      <Form status={signUp} submitLabel="Sign up" onSubmit={(user: NewUser) => signUp.mutate(user)}>
        <Field label="Username" name="username" autoComplete="nickname" autoCapitalize="none" required />
        <Field label="Email" name="email" type="email" autoComplete="email" required />
        <Field
          label="Password"
          name="password"
          type="password"
          autoComplete="new-password"
          placeholder="At least 8 characters"
          required
        />
      </Form>
      <Link to="/login" state={state}>
        Have an account?
      </Link>
    </div>
  );
}
