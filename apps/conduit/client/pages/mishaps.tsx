import { Link } from "react-router";

export function NotFoundPage() {
  return (
    <div className="narrow">
      <title>Not found · Conduit</title>
      <h1>Not found</h1>
      <p>There is nothing at this address. It may have been deleted or renamed.</p>
      <Link to="/">Go to the newest articles</Link>
    </div>
  );
}

export function CrashPage() {
  return (
    <main className="narrow">
      <h1>Something went wrong</h1>
      <p>This page could not be shown. Your drafts are kept in this tab.</p>
      <a href="/">Start again</a>
    </main>
  );
}
