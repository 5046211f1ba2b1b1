import { parseArgs } from "node:util";
import { CliError, EXIT_CODES } from "../errors.ts";
import { columns, paint } from "./output.ts";

export interface Option {
  readonly about: string;
  /** What the help calls its value. An option without one is a switch. */
  readonly value?: string;
  /** Only where Nest's CLI has the letter. */
  readonly short?: string;
  readonly multiple?: true;
}

export type Options = Record<string, Option>;

type Values<Given extends Options> = {
  [Name in keyof Given]?: Given[Name] extends { value: string }
    ? Given[Name] extends { multiple: true }
      ? string[]
      : string
    : boolean;
};

export interface Command<Given extends Options = Options> {
  readonly name: string;
  readonly alias?: string;
  readonly about: string;
  /** As the help shows them: "<name>" is required, and "[folder]" is not. */
  readonly operands?: readonly string[];
  readonly options: Given;
  /** Gives the exit code. It imports its work when it runs, so that no command pays for another's. */
  run(values: Values<Given>, operands: string[]): Promise<number>;
}

export function command<const Given extends Options>(definition: Command<Given>): Command {
  return definition as Command;
}

const HELP = { help: { short: "h", about: "Show this help" } } as const;

export async function runCommandLine(commands: readonly Command[], args: readonly string[]): Promise<number> {
  try {
    return await dispatch(commands, args);
  } catch (error) {
    if (error instanceof CliError) {
      console.error(`${paint("red", error.code, process.stderr)} ${error.message}`);
      return EXIT_CODES[error.code];
    }
    // The system's own words name the call and the path, which is all that there is to say of a full or read-only disk.
    console.error(error instanceof Error && "syscall" in error ? error.message : error);
    return 1;
  }
}

async function dispatch(commands: readonly Command[], [name = "--help", ...args]: readonly string[]): Promise<number> {
  if (["--help", "-h"].includes(name)) return show(overview(commands));
  if (["--version", "-v"].includes(name)) return show(await ownVersion());
  const chosen = commands.find((each) => each.name === name || each.alias === name);
  if (!chosen) {
    const names = commands.map((each) => each.name).join(", ");
    throw new CliError(
      "DWEX_CLI_USAGE",
      `There is no command ${JSON.stringify(name)}.`,
      `Use one of ${names}; 'dwex --help' says what each does.`,
    );
  }

  const { values, positionals } = parse(chosen, args);
  if (values.help) return show(help(chosen));
  // What an unset shell variable leaves. As a --host, it would mean every address.
  const [empty] = Object.entries(values).find(([, value]) => [value].flat().includes("")) ?? [];
  if (empty) throw misuse(chosen, `--${empty} is empty.`);
  const { operands = [] } = chosen;
  const missing = operands.slice(positionals.length).find((operand) => operand.startsWith("<"));
  if (missing) throw misuse(chosen, `${missing} is missing.`);
  if (positionals.length > operands.length)
    throw misuse(chosen, `${JSON.stringify(positionals[operands.length])} is one argument too many.`);
  return chosen.run(values as Values<Options>, positionals);
}

function parse(chosen: Command, args: string[]): { values: Record<string, unknown>; positionals: string[] } {
  const options = Object.entries<Option>({ ...chosen.options, ...HELP }).map(([name, { value, short, multiple }]) => [
    name,
    { type: value ? "string" : "boolean", multiple: multiple ?? false, ...(short && { short }) },
  ]);
  try {
    return parseArgs({ args, options: Object.fromEntries(options), allowPositionals: true });
  } catch (error) {
    throw misuse(chosen, `${(error as Error).message.split(/\.\s/)[0]}.`);
  }
}

function misuse(chosen: Command, what: string): CliError {
  return new CliError("DWEX_CLI_USAGE", what, `Run '${usage(chosen)}'; --help lists the options.`);
}

function usage({ name, operands = [] }: Command): string {
  return ["dwex", name, ...operands, "[options]"].join(" ");
}

function overview(commands: readonly Command[]): string {
  const rows = commands.map(({ name, alias, about }) => ["", alias ? `${name}, ${alias}` : name, about]);
  const more = "Run 'dwex <command> --help' for a command's options, and 'dwex --version' for the version.";
  return ["Usage: dwex <command> [options]", columns(rows), more].join("\n\n");
}

function help(chosen: Command): string {
  const rows = Object.entries<Option>({ ...chosen.options, ...HELP }).map(([name, { short, value, about }]) => [
    "",
    `${short ? `-${short},` : "   "} --${name}${value ? ` <${value}>` : ""}`,
    about,
  ]);
  return [`Usage: ${usage(chosen)}`, `${chosen.about}.`, columns(rows)].join("\n\n");
}

function show(text: string): number {
  console.log(text);
  return 0;
}

/** The version of this package, which is that of every Dwex package beside it. */
async function ownVersion(): Promise<string> {
  return (await Bun.file(new URL("../../package.json", import.meta.url)).json()).version;
}
