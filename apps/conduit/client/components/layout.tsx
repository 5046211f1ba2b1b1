import { Link, NavLink, Outlet, ScrollRestoration } from "react-router";
import { paths } from "../paths.ts";
import { useCurrentUser, useIsSignedIn } from "../queries.ts";
import { Avatar } from "./avatar.tsx";

export function Layout() {
  const isSignedIn = useIsSignedIn();
  const { data: user } = useCurrentUser();
  return (
    <>
      <header className="masthead">
        <nav className="wide" aria-label="Site">
          <Link to="/" className="brand">
            conduit
          </Link>
          {isSignedIn ? (
            <>
              <NavLink to="/editor" end>
                Write
              </NavLink>
              <NavLink to="/settings">Settings</NavLink>
              {user && (
                <NavLink to={paths.profile(user.username)} className="me" aria-label={`Your profile, ${user.username}`}>
                  <Avatar of={user} />
                  <span className="name">{user.username}</span>
                </NavLink>
              )}
            </>
          ) : (
            <>
              <NavLink to="/login">Sign in</NavLink>
              <Link to="/register" className="button primary">
                Sign up
              </Link>
            </>
          )}
        </nav>
      </header>
      <main>
        <Outlet />
      </main>
      <footer className="colophon wide">
        The RealWorld app, built with Dwex. <a href="/docs">API reference</a>
      </footer>
      <ScrollRestoration />
    </>
  );
}
