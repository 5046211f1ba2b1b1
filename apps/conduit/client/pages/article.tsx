import { unwrap } from "@dwex/contract";
import { useMutation } from "@tanstack/react-query";
import { Link, useNavigate, useParams } from "react-router";
import type { Article } from "../../src/articles/articles.contract.ts";
import { api } from "../api.ts";
import { Byline } from "../components/byline.tsx";
import { Comments } from "../components/comments.tsx";
import { DeleteButton } from "../components/delete-button.tsx";
import { Markdown } from "../components/markdown.tsx";
import { isNotFound, Pending } from "../components/problems.tsx";
import { TagList } from "../components/tag-list.tsx";
import { FavoriteButton, FollowButton } from "../components/toggles.tsx";
import { paths } from "../paths.ts";
import { useArticle, useCurrentUser } from "../queries.ts";
import { NotFoundPage } from "./mishaps.tsx";

export function ArticlePage() {
  const { slug = "" } = useParams();
  const { data: user } = useCurrentUser();
  const query = useArticle(slug);
  if (isNotFound(query.error)) return <NotFoundPage />;
  if (!query.data) return <Pending query={query} />;

  const article = query.data;
  return (
    <div className="reading">
      <title>{`${article.title} · Conduit`}</title>
      <article className="story">
        <h1 dir="auto">{article.title}</h1>
        <p className="standfirst" dir="auto">
          {article.description}
        </p>
        <div className="spread credits">
          <Byline author={article.author} createdAt={article.createdAt} />
          <div className="actions">
            {user?.username === article.author.username ? (
              <AuthorActions article={article} />
            ) : (
              <FollowButton profile={article.author} />
            )}
            <FavoriteButton article={article} />
          </div>
        </div>
        <Markdown text={article.body} />
        <TagList tags={article.tagList} />
      </article>
      <Comments slug={slug} />
    </div>
  );
}

function AuthorActions({ article: { slug, author } }: { article: Article }) {
  const navigate = useNavigate();
  const removal = useMutation({
    mutationFn: () => unwrap(api.articles.remove({ params: { slug } })),
    meta: { leavesPage: true },
    onSuccess: () => navigate(paths.profile(author.username), { replace: true }),
  });
  return (
    <>
      <Link to={paths.editor(slug)} className="button">
        Edit
      </Link>
      <DeleteButton what="article" removal={removal} />
    </>
  );
}
