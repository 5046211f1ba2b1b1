import { lazy, Suspense } from "react";

// Most pages have no use for the parser.
const Rendered = lazy(() => import("./rendered-markdown.tsx"));

export function Markdown({ text }: { text: string }) {
  return (
    <Suspense>
      <Rendered text={text} />
    </Suspense>
  );
}
