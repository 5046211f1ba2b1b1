import type { ReactNode } from "react";
import { Link } from "react-router";

export function Tab({ to, isCurrent, children }: { to: string; isCurrent: boolean; children: ReactNode }) {
  return (
    <Link to={to} aria-current={isCurrent ? "page" : undefined} preventScrollReset>
      {children}
    </Link>
  );
}
