import { Scalar } from "@scalar/hono-api-reference";
import { Hono } from "hono";

/** Each of these would otherwise reach one of Scalar's hosts. */
const OFFLINE = {
  withDefaultFonts: false,
  telemetry: false,
  proxyUrl: "",
  showDeveloperTools: "never",
  agent: { disabled: true },
  mcp: { disabled: true },
  hideClientButton: true,
};

/** The page, and its inline script as a file of its own: `script-src 'self'` then needs no exception. */
export async function renderPage(
  folder: string,
  configuration: Record<string, unknown>,
): Promise<{ html: string; start: string }> {
  const middleware = Scalar({ ...OFFLINE, ...configuration, cdn: `${folder}/scalar.js` } as Parameters<
    typeof Scalar
  >[0]);
  const rendered = await new Hono().get("/", middleware).request("/");
  const icon = `<link rel="icon" href="${Bun.escapeHTML(String(configuration.favicon || "data:,"))}">`;
  let start = "";
  const html = new HTMLRewriter()
    .on("html", { element: (element) => void element.setAttribute("lang", "en") })
    // Without an icon of its own, a browser asks for /favicon.ico and logs the 404.
    .on("head", { element: (element) => void element.append(icon, { html: true }) })
    .on("script:not([src])", {
      element: (element) => void element.setAttribute("src", `${folder}/start.js`),
      text(chunk) {
        start += chunk.text;
        chunk.remove();
      },
    })
    .transform(await rendered.text());
  return { html, start };
}
