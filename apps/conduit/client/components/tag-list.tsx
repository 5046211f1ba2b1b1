import { Link } from "react-router";
import { paths } from "../paths.ts";

export function TagList({ tags }: { tags: string[] }) {
  return (
    <ul className="tags">
      {tags.map((tag) => (
        <li key={tag}>
          <Link to={paths.tag(tag)}>{tag}</Link>
        </li>
      ))}
    </ul>
  );
}
