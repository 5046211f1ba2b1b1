import { unwrap } from "@dwex/contract";
import { useQuery } from "@tanstack/react-query";
import { Link } from "react-router";
import type { ArticleQuery, ArticleSummary } from "../../src/articles/articles.contract.ts";
import { api } from "../api.ts";
import { paths } from "../paths.ts";
import { Byline } from "./byline.tsx";
import { Pager, usePage } from "./pager.tsx";
import { Pending } from "./problems.tsx";
import { TagList } from "./tag-list.tsx";
import { FavoriteButton } from "./toggles.tsx";

const PAGE_SIZE = 10;

export function Feed({ source, whenEmpty }: { source: "followed" | Partial<ArticleQuery>; whenEmpty: string }) {
  const page = usePage();
  const range = { limit: PAGE_SIZE, offset: (page - 1) * PAGE_SIZE };
  const feed = useQuery({
    queryKey: ["articles", source, page],
    queryFn: ({ signal }) =>
      unwrap(
        source === "followed"
          ? api.articles.feed({ query: range, signal })
          : api.articles.list({ query: { ...source, ...range }, signal }),
      ),
  });
  if (!feed.data) return <Pending query={feed} />;

  const { articles, articlesCount } = feed.data;
  return (
    <>
      {articles.map((article) => (
        <Preview key={article.slug} article={article} />
      ))}
      {articles.length === 0 && (
        <p className="notice">{articlesCount > 0 ? "This page is past the end." : whenEmpty}</p>
      )}
      <Pager pages={Math.ceil(articlesCount / PAGE_SIZE)} />
    </>
  );
}

function Preview({ article }: { article: ArticleSummary }) {
  return (
    <article className="preview">
      <header className="spread">
        <Byline author={article.author} createdAt={article.createdAt} />
        <FavoriteButton article={article} />
      </header>
      <h2 dir="auto">
        <Link to={paths.article(article.slug)}>{article.title}</Link>
      </h2>
      <p dir="auto">{article.description}</p>
      <TagList tags={article.tagList} />
    </article>
  );
}
