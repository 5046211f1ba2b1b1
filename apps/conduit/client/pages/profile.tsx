import { unwrap } from "@dwex/contract";
import { useQuery } from "@tanstack/react-query";
import { Link, useParams } from "react-router";
import { api } from "../api.ts";
import { Avatar } from "../components/avatar.tsx";
import { Feed } from "../components/feed.tsx";
import { isNotFound, Pending } from "../components/problems.tsx";
import { Tab } from "../components/tab.tsx";
import { FollowButton } from "../components/toggles.tsx";
import { paths } from "../paths.ts";
import { useCurrentUser } from "../queries.ts";
import { NotFoundPage } from "./mishaps.tsx";

export function ProfilePage({ shows }: { shows: "author" | "favorited" }) {
  const { username = "" } = useParams();
  const { data: user } = useCurrentUser();
  const query = useQuery({
    queryKey: ["profile", username],
    queryFn: ({ signal }) => unwrap(api.profiles.get({ params: { username }, signal })),
  });
  if (isNotFound(query.error)) return <NotFoundPage />;
  if (!query.data) return <Pending query={query} />;

  const { profile } = query.data;
  return (
    <div className="reading">
      <title>{`${profile.username} · Conduit`}</title>
      <header className="profile">
        <Avatar of={profile} />
        <h1>{profile.username}</h1>
        {profile.bio && (
          <p className="as-typed" dir="auto">
            {profile.bio}
          </p>
        )}
        {user?.username === profile.username ? (
          <Link to="/settings" className="button">
            Edit profile
          </Link>
        ) : (
          <FollowButton profile={profile} />
        )}
      </header>
      <nav className="tabs" aria-label="Lists">
        <Tab to={paths.profile(username)} isCurrent={shows === "author"}>
          Articles
        </Tab>
        <Tab to={`${paths.profile(username)}/favorites`} isCurrent={shows === "favorited"}>
          Favorites
        </Tab>
      </nav>
      <Feed source={{ [shows]: username }} whenEmpty={shows === "author" ? "No articles yet." : "No favorites yet."} />
    </div>
  );
}
