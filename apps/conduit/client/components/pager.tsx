import { Fragment } from "react";
import { Link, useSearchParams } from "react-router";

export function usePage(): number {
  const [search] = useSearchParams();
  const page = search.get("page") ?? "";
  return /^[1-9]\d{0,8}$/.test(page) ? Number(page) : 1;
}

/** The first page, the last, and those around this one: there may be thousands. */
export function Pager({ pages }: { pages: number }) {
  const [search] = useSearchParams();
  const current = usePage();
  if (pages <= 1 && current === 1) return null;

  const shown = [...new Set([1, current - 1, current, current + 1, pages])].filter(
    (page) => page >= 1 && page <= pages,
  );
  return (
    <nav className="pager" aria-label="Pages">
      {shown.map((page, index) => (
        <Fragment key={page}>
          {page - (shown[index - 1] ?? 0) > 1 && <span>…</span>}
          <Link
            to={`?${new URLSearchParams({ ...Object.fromEntries(search), page: String(page) })}`}
            className="button"
            aria-label={`Page ${page}`}
            aria-current={page === current ? "page" : undefined}
          >
            {page}
          </Link>
        </Fragment>
      ))}
    </nav>
  );
}
