import type { NewArticle } from "../articles/articles.contract.ts";

interface Sample extends NewArticle {
  author: string;
  favoritedBy?: string[];
  comment?: { author: string; body: string };
}

const code = (language: string, text: string) => `\`\`\`${language}\n${text}\n\`\`\``;
const paragraphs = (...blocks: string[]) => blocks.join("\n\n");

/** Newest first. */
export const SAMPLES: Sample[] = [
  {
    author: "conduit",
    title: "Welcome to Conduit",
    description: "A small publishing site, with its API and this page served by one Bun process.",
    tagList: ["welcome", "dwex", "bun"],
    favoritedBy: ["backend-notes", "frontend-notes"],
    comment: { author: "frontend-notes", body: "Comments go here. Sign in to leave one." },
    body: paragraphs(
      "Conduit is the app of the RealWorld project: one specification, built again in many frameworks so that they can be compared on more than a counter. This one is built with **Dwex**.",
      "## Things to try",
      "1. Sign up. No mail is sent, so any address will do.\n2. Publish an article, with a tag or two.\n3. Follow an author, and open *Your feed*.\n4. Call the API from [its reference](/docs).",
      "> Everything you write is kept in one SQLite file. Delete the data folder to start again.",
    ),
  },
  {
    author: "backend-notes",
    title: "One contract for the server and the browser",
    description: "Describe an endpoint once, and get its validation, its types and its documentation.",
    tagList: ["dwex", "typescript", "api"],
    favoritedBy: ["frontend-notes"],
    body: paragraphs(
      "Each feature of this site has a contract: its paths, and the schemas of what goes in and comes out. A controller implements it.",
      code(
        "ts",
        "@Implement(articlesApi.feed)\nfeed({ query }: Input<typeof articlesApi.feed>, @CurrentUser() reader: Account) {\n  return this.feeds.followedBy(reader, query);\n}",
      ),
      "The page that you are reading calls the same contract.",
      code("ts", "const { articles } = await unwrap(api.articles.feed({ query: { limit: 10 } }));"),
      "Rename a field, and both sides stop compiling until they agree again.",
    ),
  },
  {
    author: "frontend-notes",
    title: "Writing in Markdown",
    description: "Headings, lists, tables and code, and why HTML stays text.",
    tagList: ["markdown", "writing", "react"],
    favoritedBy: ["conduit"],
    body: paragraphs(
      "The editor takes Markdown, and *Preview* shows what readers will see.",
      "| You type | You get |\n| --- | --- |\n| `**bold**` | **bold** |\n| `*italic*` | *italic* |\n| `~~gone~~` | ~~gone~~ |\n| `[a link](/)` | [a link](/) |",
      "## HTML stays text",
      "A tag such as <b>this one</b> is shown as it was typed, and a link that would run a script is not made a link.",
    ),
  },
  {
    author: "backend-notes",
    title: "A feed in two queries",
    description: "Pick the page from an index, then fetch authors, tags and favorites with it.",
    tagList: ["sqlite", "performance", "api"],
    body: paragraphs(
      "The plain way to build a feed fetches the articles, then asks for each one's author, tags and favorites. Twenty articles become sixty-one queries.",
      "Here one query picks the page's ids from an index and joins the rest to them. A second reads the total.",
      code(
        "sql",
        "select id from articles\nwhere author_id in (select author_id from follows where follower_id = ?)\norder by id desc limit 20",
      ),
      "Start the server with `LOG_QUERIES=true` to watch.",
    ),
  },
  {
    author: "frontend-notes",
    title: "Deep links that survive a reload",
    description: "The server tells a page of the app from a file that is missing.",
    tagList: ["react", "dwex"],
    body: paragraphs(
      "Reload this page. No file has its name, so the server answers with the app, and the router finds the article.",
      "A script that is missing gets a 404 instead, and so does an unknown path under `/api`. A profile with a dot in its name, such as `/profile/jane.doe`, is still a page.",
    ),
  },
];
