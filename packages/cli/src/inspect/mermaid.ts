import type { Diagram } from "./diagram.ts";

const ARROWS = { imports: "-->", "re-exports": "==>", lacks: "-.->" } as const;

export function toMermaid({ boxes, arrows }: Diagram): string {
  const nodes = boxes.map(({ title, lines, faulty }, index) => {
    const label = [`<b>${asText(title)}</b>`, ...lines.map(({ tag, text }) => `${tag}: ${asText(text)}`)];
    return `m${index}["${label.join("<br>")}"]${faulty ? ":::mistake" : ""}`;
  });
  const edges = arrows.map(
    ({ from, to, kind, label }) => `m${from} ${ARROWS[kind]}${label && `|"${asText(label)}"|`} m${to}`,
  );
  const styles = [
    ...(boxes.some(({ faulty }) => faulty) ? ["classDef mistake stroke:#c62828,stroke-width:3px"] : []),
    ...arrows.flatMap(({ kind }, index) => (kind === "lacks" ? `linkStyle ${index} stroke:#c62828` : [])),
  ];
  return `${["flowchart LR", ...nodes, ...edges, ...styles].join("\n  ")}\n`;
}

/** Mermaid's own entities, for whatever it or its HTML labels would read as markup. */
function asText(text: string): string {
  return text.replace(/[^\p{L}\p{N} ().,-](?<!\w_(?=\w))/gu, (character) => `#${character.codePointAt(0)};`);
}
