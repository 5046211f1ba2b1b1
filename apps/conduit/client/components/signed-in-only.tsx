import { Navigate, Outlet, useLocation } from "react-router";
import { useIsSignedIn } from "../queries.ts";

export function SignedInOnly() {
  const { pathname } = useLocation();
  return useIsSignedIn() ? <Outlet /> : <Navigate to="/login" replace state={{ from: pathname }} />;
}
