import MarkdownIt from "markdown-it";
import { memo } from "react";

// markdown-it escapes HTML, drops script URLs and bounds nesting, so no article can run code or stall its readers.
const markdown = new MarkdownIt({ html: false });

markdown.core.ruler.push("conduit", ({ tokens }) => {
  for (const token of tokens.flatMap((block) => block.children ?? block)) {
    if (token.type === "link_open") token.attrSet("rel", "nofollow ugc noreferrer");
    // The article's title is the page's one first-level heading.
    if (token.tag === "h1") token.tag = "h2";
  }
});

export default memo(function RenderedMarkdown({ text }: { text: string }) {
  return <div className="markdown" dir="auto" dangerouslySetInnerHTML={{ __html: markdown.render(text) }} />;
});
