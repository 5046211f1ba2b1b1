import { unwrap } from "@dwex/contract";
import { useMutation } from "@tanstack/react-query";
import { type ChangeEvent, useState } from "react";
import { Navigate, useNavigate, useParams } from "react-router";
import type { Article } from "../../src/articles/articles.contract.ts";
import { api } from "../api.ts";
import { Field, Form } from "../components/form.tsx";
import { Markdown } from "../components/markdown.tsx";
import { isNotFound, Pending } from "../components/problems.tsx";
import { useDraft } from "../draft.ts";
import { paths } from "../paths.ts";
import { queryClient, useArticle, useCurrentUser } from "../queries.ts";
import { NotFoundPage } from "./mishaps.tsx";

export function EditorPage() {
  const { slug } = useParams();
  return slug ? <Revision key={slug} slug={slug} /> : <Editor />;
}

function Revision({ slug }: { slug: string }) {
  const { data: user } = useCurrentUser();
  const query = useArticle(slug);
  if (isNotFound(query.error)) return <NotFoundPage />;
  if (!query.data) return <Pending query={query} />;
  if (user && user.username !== query.data.author.username) return <Navigate to={paths.article(slug)} replace />;
  return <Editor original={query.data} />;
}

function Editor({ original }: { original?: Article }) {
  const navigate = useNavigate();
  const [isPreviewing, setPreviewing] = useState(false);
  const { slug, title = "", description = "", body = "", tagList = [] } = original ?? {};
  const [draft, edit, discard] = useDraft(`article ${slug ?? ""}`, {
    title,
    description,
    body,
    tags: tagList.join(", "),
  });

  const publish = useMutation({
    mutationFn({ tags, ...content }: typeof draft) {
      const body = { article: { ...content, tagList: tags.split(",") } };
      return slug ? unwrap(api.articles.update({ params: { slug }, body })) : unwrap(api.articles.create({ body }));
    },
    meta: { leavesPage: true },
    async onSuccess({ article }) {
      queryClient.setQueryData(["article", article.slug], article);
      await navigate(paths.article(article.slug));
      discard();
    },
  });
  const bound = (name: keyof typeof draft) => ({
    name,
    value: draft[name],
    onChange: ({ target }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) => edit({ [name]: target.value }),
  });

  const heading = original ? "Edit article" : "New article";
  return (
    <div className="reading">
      <title>{`${heading} · Conduit`}</title>
      <h1>{heading}</h1>
      <Form status={publish} submitLabel={original ? "Save changes" : "Publish"} onSubmit={() => publish.mutate(draft)}>
        <Field label="Title" required {...bound("title")} />
        <Field label="Description" placeholder="What is it about?" required {...bound("description")} />
        <div className="tabs">
          <button type="button" aria-pressed={!isPreviewing} onClick={() => setPreviewing(false)}>
            Markdown
          </button>
          <button type="button" aria-pressed={isPreviewing} onClick={() => setPreviewing(true)}>
            Preview
          </button>
        </div>
        {isPreviewing && <Markdown text={draft.body || "*Nothing to preview yet.*"} />}
        <textarea className="source" aria-label="Body" rows={14} hidden={isPreviewing} {...bound("body")} />
        <Field label="Tags" placeholder="Separated by commas" autoCapitalize="none" {...bound("tags")} />
      </Form>
    </div>
  );
}
