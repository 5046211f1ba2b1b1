import { CliError } from "../errors.ts";
import { ENTRY_OPTION } from "../project/layout.ts";
import { command } from "../terminal/command-line.ts";
import { counted, say } from "../terminal/output.ts";
import { diagramOf } from "./diagram.ts";
import { toMermaid } from "./mermaid.ts";
import { readOutline, reportProblems } from "./read-outline.ts";
import { routeTable } from "./route-table.ts";

export const routesCommand = command({
  name: "routes",
  about: "List each route with its middleware and guards",
  options: {
    all: { short: "a", about: "Show interceptors, pipes and filters too" },
    json: { about: "Print JSON" },
    ...ENTRY_OPTION,
  },
  async run({ entry, json, all = false }) {
    const outline = await readOutline(entry);
    console.log(json ? JSON.stringify(outline.routes, null, 2) : routeTable(outline.routes, all));
    return reportProblems(outline);
  },
});

export const graphCommand = command({
  name: "graph",
  about: "Draw the modules, their imports and exports, and any wiring mistakes",
  options: {
    out: { short: "o", value: "file", about: "Write a file; one that ends in .svg is a picture (print)" },
    format: { value: "svg|mermaid", about: "The format (by the file's name, or else mermaid)" },
    all: { short: "a", about: "Show private providers too" },
    ...ENTRY_OPTION,
  },
  async run({ entry, out, all = false, format = /\.svg$/i.test(out ?? "") ? "svg" : "mermaid" }) {
    if (format !== "svg" && format !== "mermaid")
      throw new CliError("DWEX_CLI_USAGE", `--format cannot be ${JSON.stringify(format)}.`, "Give svg or mermaid.");
    const outline = await readOutline(entry);
    const draw = format === "svg" ? (await import("./svg.ts")).toSvg : toMermaid;
    const drawing = draw(diagramOf(outline, all));
    if (out === undefined) console.log(drawing.trimEnd());
    else {
      await Bun.write(out, drawing);
      say(`Drew ${counted(outline.modules.length, "module")} in ${out}`);
    }
    return reportProblems(outline);
  },
});
