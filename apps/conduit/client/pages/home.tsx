import { unwrap } from "@dwex/contract";
import { useQuery } from "@tanstack/react-query";
import { useSearchParams } from "react-router";
import { api } from "../api.ts";
import { Feed } from "../components/feed.tsx";
import { Tab } from "../components/tab.tsx";
import { TagList } from "../components/tag-list.tsx";
import { paths } from "../paths.ts";
import { useIsSignedIn } from "../queries.ts";

const SHOWN_TAGS = 20;

export function HomePage() {
  const isSignedIn = useIsSignedIn();
  const [search] = useSearchParams();
  const tag = search.get("tag") || undefined;
  const isFollowed = isSignedIn && !tag && search.get("feed") === "following";
  const { data } = useQuery({ queryKey: ["tags"], queryFn: () => unwrap(api.tags.list()) });
  return (
    <>
      <title>{tag ? `#${tag} · Conduit` : "Conduit"}</title>
      <header className={isSignedIn ? "unseen" : "hero"}>
        <div className="wide">
          <h1>Write down what you know.</h1>
          <p>Read, publish and discuss articles, and follow the people who write them.</p>
        </div>
      </header>
      <div className="wide columns">
        <section>
          <nav className="tabs" aria-label="Feeds">
            {isSignedIn && (
              <Tab to="/?feed=following" isCurrent={isFollowed}>
                Your feed
              </Tab>
            )}
            <Tab to="/" isCurrent={!isFollowed && !tag}>
              Global feed
            </Tab>
            {tag && (
              <Tab to={paths.tag(tag)} isCurrent>
                #{tag}
              </Tab>
            )}
          </nav>
          {isFollowed ? (
            <Feed source="followed" whenEmpty="Follow an author, and their articles will be here." />
          ) : (
            <Feed source={{ tag }} whenEmpty="No articles yet." />
          )}
        </section>
        <aside className="popular">
          <h2>Popular tags</h2>
          <TagList tags={data?.tags.slice(0, SHOWN_TAGS) ?? []} />
        </aside>
      </div>
    </>
  );
}
