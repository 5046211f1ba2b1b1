import { lazy, Suspense } from "react";
import { createRoot } from "react-dom/client";

const Profile = lazy(() => import("./profile.jsx"));

createRoot(document.getElementById("root")).render(
  <Suspense>
    <Profile name={location.pathname.split("/").at(-1)} />
  </Suspense>,
);
