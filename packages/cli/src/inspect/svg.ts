import { Graph, layout } from "@dagrejs/dagre";
import type { Arrow, Box, Diagram } from "./diagram.ts";

interface Point {
  readonly x: number;
  readonly y: number;
}

interface Frame extends Point {
  readonly width: number;
  readonly height: number;
}

// The font is monospaced, so that text can be measured with no font at hand.
const CHARACTER = 7.3;
const LINE = 18;
const TITLE = 30;
const PADDING = 12;
const MARGIN = 24;

const STYLE = `
  svg { --page: #fff; --box: #f6f8fa; --ink: #1f2328; --soft: #59636e; --line: #818b98; --bad: #c62828 }
  @media (prefers-color-scheme: dark) {
    svg { --page: #0d1117; --box: #161b22; --ink: #e6edf3; --soft: #9198a1; --line: #656c76; --bad: #ff7b72 }
  }
  text { font: 12px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; fill: var(--ink); white-space: pre }
  .page { fill: var(--page) }
  .box { fill: var(--box); stroke: var(--line) }
  .label { paint-order: stroke; stroke: var(--page); stroke-width: 6 }
  .title { font-weight: bold }
  .soft { fill: var(--soft) }
  path { fill: none; stroke: var(--line); stroke-width: 1.25 }
  marker path { fill: var(--line); stroke: none }
  .re-exports { stroke-width: 3 }
  .lacks { stroke: var(--bad); stroke-dasharray: 5 4 }
  .box.bad { stroke: var(--bad); stroke-width: 2 }
  text.bad, #bad path { fill: var(--bad) }
`;

export function toSvg({ boxes, arrows, mistakes }: Diagram): string {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: "LR", nodesep: 20, ranksep: 64, marginx: MARGIN, marginy: MARGIN });
  for (const [index, box] of boxes.entries()) graph.setNode(`m${index}`, sizeOf(box));
  for (const [index, { from, to, label }] of arrows.entries())
    graph.setEdge(`m${from}`, `m${to}`, label ? { width: widthOf(label), height: LINE } : {}, `a${index}`);
  layout(graph);

  const notes = [
    { text: "An arrow leads from a module to one that it imports.", style: "soft" },
    ...mistakes.flatMap(({ code, message }, index) => [
      { text: "", style: "" },
      { text: `${index + 1}) ${code}`, style: "title bad" },
      ...message.split(/\p{Cc}+/u).flatMap((line) => wrap(line).map((text) => ({ text, style: "" }))),
    ]),
  ];
  const drawn = graph.graph() as Frame;
  const width = Math.ceil(notes.reduce((most, { text }) => Math.max(most, widthOf(text) + 2 * MARGIN), drawn.width));
  const height = Math.ceil(drawn.height + notes.length * LINE + MARGIN);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">`,
    `<title>The modules of ${Bun.escapeHTML(boxes[0]?.title ?? "")}</title>`,
    `<style>${STYLE}</style>`,
    `<defs>${arrowhead("plain")}${arrowhead("bad")}</defs>`,
    `<rect class="page" width="100%" height="100%"/>`,
    ...arrows.map((arrow, index) => drawArrow(arrow, graph.edge(`m${arrow.from}`, `m${arrow.to}`, `a${index}`))),
    ...boxes.map((box, index) => drawBox(box, graph.node(`m${index}`))),
    ...notes.map(({ text, style }, index) => drawText(text, MARGIN, drawn.height + (index + 1) * LINE, style)),
    "</svg>\n",
  ].join("\n");
}

function widthOf(text: string): number {
  return Bun.stringWidth(text) * CHARACTER;
}

function wrap(line: string): string[] {
  return line.match(/.{1,110}(?:\s|$)|.{110}/gu) ?? [];
}

function tagWidth({ lines }: Box): number {
  return Math.max(0, ...lines.map(({ tag }) => widthOf(`${tag} `)));
}

function sizeOf(box: Box): { width: number; height: number } {
  const widest = Math.max(widthOf(box.title), ...box.lines.map(({ text }) => tagWidth(box) + widthOf(text)));
  return { width: widest + 2 * PADDING, height: TITLE + box.lines.length * LINE + (box.lines.length > 0 ? 4 : 0) };
}

function drawBox(box: Box, { x, y, width, height }: Frame): string {
  const [left, top] = [x - width / 2, y - height / 2];
  const lines = box.lines.map(({ tag, text, faulty }, index) => {
    const baseline = top + TITLE + index * LINE + 10;
    return (
      drawText(tag, left + PADDING, baseline, faulty ? "bad" : "soft") +
      drawText(text, left + PADDING + tagWidth(box), baseline, faulty ? "bad" : "")
    );
  });
  const frame = `x="${round(left)}" y="${round(top)}" width="${round(width)}" height="${height}" rx="6"`;
  const title = drawText(box.title, left + PADDING, top + 19, "title");
  return `<g><rect class="box${box.faulty ? " bad" : ""}" ${frame}/>${title}${lines.join("")}</g>`;
}

function drawArrow({ kind, label }: Arrow, { points, x, y }: Point & { points: Point[] }): string {
  const at = (point: Point): string => `${round(point.x)} ${round(point.y)}`;
  // Each bend is the control point of a curve that runs between the middles of the stretches beside it.
  const steps = points.map((point, index) => {
    const next = points[index + 1];
    if (index === 0 || !next) return `${index === 0 ? "M" : "L"}${at(point)}`;
    return `Q${at(point)} ${at({ x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 })}`;
  });
  const isBad = kind === "lacks";
  const path = `<path class="${kind}" d="${steps.join("")}" marker-end="url(#${isBad ? "bad" : "plain"})"/>`;
  return label ? path + drawText(label, x - widthOf(label) / 2, y + 4, isBad ? "label bad" : "label soft") : path;
}

function arrowhead(id: string): string {
  const size = 'markerUnits="userSpaceOnUse" markerWidth="10" markerHeight="10" refX="10" refY="5" orient="auto"';
  return `<marker id="${id}" ${size}><path d="M0 0L10 5L0 10z"/></marker>`;
}

function drawText(text: string, x: number, y: number, style: string): string {
  return text && `<text${style && ` class="${style}"`} x="${round(x)}" y="${round(y)}">${Bun.escapeHTML(text)}</text>`;
}

function round(value: number): number {
  return Math.round(value * 10) / 10;
}
