#!/usr/bin/env bun
import { relative, resolve } from "node:path";
import { intro, log, note, outro } from "@clack/prompts";
import { $ } from "bun";
import { type Choices, HELP, readCommandLine } from "./choices.ts";
import { compose } from "./compose.ts";
import { loadKit } from "./kit.ts";
import { complete } from "./questions.ts";
import { Refusal } from "./refusal.ts";
import { writeAll } from "./write.ts";

async function create(args: string[]): Promise<void> {
  const { given, install, yes, help } = readCommandLine(args);
  if (help) return console.log(HELP);
  intro("Create a Dwex app");
  const choices = await complete(given, !yes && process.stdin.isTTY);
  const folder = resolve(choices.folder);
  const { files, setUp } = await compose(await loadKit(), { ...choices, folder });
  writeAll(folder, files);
  log.step(`Wrote ${files.size} files to ${folder}`);
  if (install) await runIn(folder, setUp);
  note(nextSteps(choices, install ? [] : setUp).join("\n"), "Next");
  outro("README.md has the rest.");
}

async function runIn(folder: string, commands: string[][]): Promise<void> {
  for (const [index, args] of commands.entries()) {
    log.step(asTyped(args));
    const { exitCode, stdout, stderr } = await $`${process.execPath} ${args}`.cwd(folder).quiet().nothrow();
    if (exitCode === 0) continue;
    const undone = commands.slice(index).map(asTyped).join(" && ");
    throw new Refusal(`${stdout}${stderr}\nThe files are written. To finish, run this in ${folder}:\n  ${undone}`);
  }
}

function asTyped(args: string[]): string {
  return `bun ${args.join(" ").split(" -- ")[0]}`;
}

function nextSteps({ folder, db }: Choices, undone: string[][]): string[] {
  return [
    relative(".", folder) && `cd ${/^[\w./-]+$/.test(folder) ? folder : $.escape(folder)}`,
    ...undone.map(asTyped),
    db === "postgres" && "# Create a database, and set DATABASE_URL in .env",
    "bun dev",
  ].filter((step): step is string => Boolean(step));
}

try {
  await create(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof Refusal)) throw error;
  console.error(error.message);
  process.exitCode = error.exitCode;
}
