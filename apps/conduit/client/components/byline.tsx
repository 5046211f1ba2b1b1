import { Link } from "react-router";
import type { Profile } from "../../src/profiles/profiles.contract.ts";
import { paths } from "../paths.ts";
import { Avatar } from "./avatar.tsx";

const dates = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });

export function Byline({ author, createdAt }: { author: Profile; createdAt: string }) {
  return (
    <div className="byline">
      <Avatar of={author} />
      <div>
        <Link to={paths.profile(author.username)} className="author">
          {author.username}
        </Link>
        <time dateTime={createdAt}>{dates.format(new Date(createdAt))}</time>
      </div>
    </div>
  );
}
