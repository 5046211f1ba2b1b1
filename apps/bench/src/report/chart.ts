import type { Figure, Table } from "./results.ts";
import { formatNumber } from "./tables.ts";

const MARGIN = 20;
const PANELS_ACROSS = 3;
const PANEL_WIDTH = 310;
const LABEL_WIDTH = 116;
const BAR_WIDTH = 128;
const LINE = 18;
const WIDTH = 2 * MARGIN + PANELS_ACROSS * PANEL_WIDTH;

const STYLE = `text{font:12px system-ui,sans-serif;fill:#424a53}.title{font-size:16px}.title,.row,text.dwex{font-weight:600;fill:#1f2328}
.unit{font-size:12px;font-weight:400;fill:#656d76}rect.peer{fill:#b6bec8}rect.dwex{fill:#2563eb}line{stroke:#1f2328;opacity:.55}`;

/** One row's bars. Each panel has a scale of its own, from zero, since rows differ a thousandfold. */
function panel(row: string, figures: readonly Figure[], x: number, y: number): string {
  const scale = BAR_WIDTH / Math.max(...figures.flatMap((figure) => figure.samples));
  const at = (value: number): string => (LABEL_WIDTH + value * scale).toFixed(1);
  const bars = figures.map(({ server, value, samples }, index) => {
    const kind = server.startsWith("dwex") ? "dwex" : "peer";
    const highest = Math.max(...samples);
    return `<g transform="translate(0 ${(index + 1) * LINE})">
<text class="${kind}" x="${LABEL_WIDTH - 6}" text-anchor="end">${Bun.escapeHTML(server)}</text>
<rect class="${kind}" x="${LABEL_WIDTH}" y="-11" width="${(value * scale).toFixed(1)}" height="13" rx="2"/>
<line x1="${at(Math.min(...samples))}" x2="${at(highest)}" y1="-4.5" y2="-4.5"/>
<text class="${kind}" x="${at(highest)}" dx="5">${formatNumber(value)}</text></g>`;
  });
  return `<g transform="translate(${x} ${y})"><text class="row" x="${LABEL_WIDTH}">${Bun.escapeHTML(row)}</text>${bars.join("")}</g>`;
}

/** Bars for the medians, with a line from the lowest sample to the highest. */
export function drawChart(tables: readonly Table[]): string {
  const parts: string[] = [];
  let y = MARGIN + LINE;
  for (const { title, unit, better, figures } of tables) {
    const caption = `<tspan class="unit" dx="10">${Bun.escapeHTML(unit)}; ${better} is better; lines span the samples</tspan>`;
    parts.push(`<text class="title" x="${MARGIN}" y="${y}">${Bun.escapeHTML(title)}${caption}</text>`);
    y += 1.5 * LINE;
    const rows = [...Map.groupBy(figures, (figure) => figure.row)];
    for (let first = 0; first < rows.length; first += PANELS_ACROSS) {
      const across = rows.slice(first, first + PANELS_ACROSS);
      parts.push(...across.map(([row, bars], index) => panel(row, bars, MARGIN + index * PANEL_WIDTH, y)));
      y += (Math.max(...across.map(([, bars]) => bars.length)) + 1.5) * LINE;
    }
    y += LINE;
  }
  const height = y - LINE;
  // The white ground keeps the labels legible on a dark page.
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">
<title>Dwex beside its peers</title><style>${STYLE}</style><rect width="100%" height="100%" fill="#fff"/>
${parts.join("\n")}
</svg>
`;
}
