import { createBrowserRouter } from "react-router";
import { Layout } from "./components/layout.tsx";
import { SignedInOnly } from "./components/signed-in-only.tsx";
import { ArticlePage } from "./pages/article.tsx";
import { EditorPage } from "./pages/editor.tsx";
import { HomePage } from "./pages/home.tsx";
import { CrashPage, NotFoundPage } from "./pages/mishaps.tsx";
import { ProfilePage } from "./pages/profile.tsx";
import { SettingsPage } from "./pages/settings.tsx";
import { SignInPage, SignUpPage } from "./pages/sign-in.tsx";

export const router = createBrowserRouter([
  {
    element: <Layout />,
    errorElement: <CrashPage />,
    children: [
      { path: "/", element: <HomePage /> },
      { path: "/login", element: <SignInPage /> },
      { path: "/register", element: <SignUpPage /> },
      { path: "/article/:slug", element: <ArticlePage /> },
      { path: "/profile/:username", element: <ProfilePage shows="author" /> },
      { path: "/profile/:username/favorites", element: <ProfilePage shows="favorited" /> },
      {
        element: <SignedInOnly />,
        children: [
          { path: "/editor/:slug?", element: <EditorPage /> },
          { path: "/settings", element: <SettingsPage /> },
        ],
      },
      { path: "*", element: <NotFoundPage /> },
    ],
  },
]);
