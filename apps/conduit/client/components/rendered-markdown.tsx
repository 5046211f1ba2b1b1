import { memo } from "react";
import ReactMarkdown, { type Components, defaultUrlTransform } from "react-markdown";
import remarkGfm from "remark-gfm";

const components: Components = {
  a: ({ node: _, ...link }) => <a {...link} rel="nofollow ugc noreferrer" />,
  // The article's title is the page's one first-level heading.
  h1: "h2",
};

/** Makes React elements and never a string of HTML, so tags in the text stay text. An unsafe URL is dropped. */
export default memo(function RenderedMarkdown({ text }: { text: string }) {
  return (
    <ReactMarkdown
      remarkPlugins={[remarkGfm]}
      components={components}
      urlTransform={(url) => defaultUrlTransform(url) || undefined}
    >
      {text}
    </ReactMarkdown>
  );
});
