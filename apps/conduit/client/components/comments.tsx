import { unwrap } from "@dwex/contract";
import { useMutation, useQuery } from "@tanstack/react-query";
import { Link, useLocation } from "react-router";
import type { Comment } from "../../src/comments/comments.contract.ts";
import { api } from "../api.ts";
import { useDraft } from "../draft.ts";
import { useCurrentUser, useIsSignedIn } from "../queries.ts";
import { Byline } from "./byline.tsx";
import { DeleteButton } from "./delete-button.tsx";
import { Form } from "./form.tsx";
import { Pending } from "./problems.tsx";

export function Comments({ slug }: { slug: string }) {
  const isSignedIn = useIsSignedIn();
  const { pathname } = useLocation();
  const list = useQuery({
    queryKey: ["comments", slug],
    queryFn: ({ signal }) => unwrap(api.comments.list({ params: { slug }, signal })),
  });
  return (
    <section className="comments">
      <h2>Comments</h2>
      {isSignedIn ? (
        <CommentForm key={slug} slug={slug} />
      ) : (
        <p>
          <Link to="/login" state={{ from: pathname }}>
            Sign in to comment
          </Link>
        </p>
      )}
      {list.data ? (
        list.data.comments.map((comment) => <CommentCard key={comment.id} slug={slug} comment={comment} />)
      ) : (
        <Pending query={list} />
      )}
    </section>
  );
}

function CommentForm({ slug }: { slug: string }) {
  const [comment, edit, discard] = useDraft(`comment ${slug}`, { body: "" });
  const post = useMutation({
    mutationFn: () => unwrap(api.comments.create({ params: { slug }, body: { comment } })),
    onSuccess: discard,
  });
  return (
    <Form status={post} submitLabel="Post comment" onSubmit={() => post.mutate()}>
      <textarea
        aria-label="Comment"
        placeholder="Write a comment…"
        rows={3}
        required
        value={comment.body}
        onChange={({ target }) => edit({ body: target.value })}
      />
    </Form>
  );
}

function CommentCard({ slug, comment: { id, body, author, createdAt } }: { slug: string; comment: Comment }) {
  const { data: user } = useCurrentUser();
  const removal = useMutation({ mutationFn: () => unwrap(api.comments.remove({ params: { slug, id } })) });
  return (
    <article className="comment">
      <header className="spread">
        <Byline author={author} createdAt={createdAt} />
        {user?.username === author.username && <DeleteButton what="comment" removal={removal} />}
      </header>
      <p className="as-typed" dir="auto">
        {body}
      </p>
    </article>
  );
}
