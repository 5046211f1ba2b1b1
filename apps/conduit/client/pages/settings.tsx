import { unwrap } from "@dwex/contract";
import { useMutation } from "@tanstack/react-query";
import { useNavigate } from "react-router";
import type { UserChanges } from "../../src/users/users.contract.ts";
import { api } from "../api.ts";
import { Field, Form } from "../components/form.tsx";
import { Pending } from "../components/problems.tsx";
import { paths } from "../paths.ts";
import { useCurrentUser } from "../queries.ts";
import { token } from "../token.ts";

export function SettingsPage() {
  const navigate = useNavigate();
  const current = useCurrentUser();
  const save = useMutation({
    mutationFn: (user: UserChanges) => unwrap(api.users.update({ body: { user } })),
    // A refresh now would go out under the old token, which a new password has just ended.
    meta: { leavesPage: true },
    onSuccess({ user }) {
      token.set(user.token);
      navigate(paths.profile(user.username));
    },
  });
  if (!current.data) return <Pending query={current} />;

  async function signOut(): Promise<void> {
    await navigate("/", { flushSync: true });
    // Whoever uses this tab next should not find the drafts.
    sessionStorage.clear();
    token.set(null);
  }

  const { username, email, image, bio } = current.data;
  return (
    <div className="narrow">
      <title>Settings · Conduit</title>
      <h1>Settings</h1>
      <Form status={save} submitLabel="Save settings" onSubmit={(user) => save.mutate(user)}>
        <Field label="Username" name="username" defaultValue={username} autoCapitalize="none" required />
        <Field label="Picture" name="image" type="url" defaultValue={image} placeholder="https://…" />
        <label className="field">
          Bio
          <textarea name="bio" rows={4} defaultValue={bio} />
        </label>
        <Field label="Email" name="email" type="email" defaultValue={email} autoComplete="email" required />
        <Field
          label="New password"
          name="password"
          type="password"
          autoComplete="new-password"
          placeholder="Leave empty to keep yours"
        />
      </Form>
      <button type="button" className="button danger" onClick={signOut}>
        Sign out
      </button>
    </div>
  );
}
