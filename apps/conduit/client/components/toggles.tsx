import { unwrap } from "@dwex/contract";
import { useMutation } from "@tanstack/react-query";
import type { ComponentProps } from "react";
import { useLocation, useNavigate } from "react-router";
import type { ArticleSummary } from "../../src/articles/articles.contract.ts";
import type { Profile } from "../../src/profiles/profiles.contract.ts";
import { api } from "../api.ts";
import { useIsSignedIn } from "../queries.ts";
import { Problems } from "./problems.tsx";

/** A button that sends a visitor to sign in, and back here afterwards. */
function MemberButton({ send, ...button }: { send(): Promise<unknown> } & ComponentProps<"button">) {
  const isSignedIn = useIsSignedIn();
  const navigate = useNavigate();
  const { pathname, search } = useLocation();
  const { mutate, isPending, error } = useMutation({ mutationFn: send });
  const press = () => {
    if (!isSignedIn) navigate("/login", { state: { from: pathname + search } });
    else if (!isPending) mutate();
  };
  return (
    <>
      <button type="button" className="button" aria-busy={isPending} onClick={press} {...button} />
      <Problems error={error} />
    </>
  );
}

export function FavoriteButton({ article: { slug, favorited, favoritesCount } }: { article: ArticleSummary }) {
  const call = favorited ? api.articles.unfavorite : api.articles.favorite;
  return (
    <MemberButton
      aria-label={`Favorite (${favoritesCount})`}
      aria-pressed={favorited}
      send={() => unwrap(call({ params: { slug } }))}
    >
      <svg className="heart" viewBox="0 0 24 24" aria-hidden="true">
        <path d="M12 20 4.5 12.5a4.8 4.8 0 0 1 7.5-6 4.8 4.8 0 0 1 7.5 6z" />
      </svg>
      {favoritesCount}
    </MemberButton>
  );
}

export function FollowButton({ profile: { username, following } }: { profile: Profile }) {
  const call = following ? api.profiles.unfollow : api.profiles.follow;
  return (
    <MemberButton send={() => unwrap(call({ params: { username } }))}>{following ? "Unfollow" : "Follow"}</MemberButton>
  );
}
