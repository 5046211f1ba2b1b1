// Type-checks the examples of the README and docs/, or of the pages given as arguments.
// Each ```ts or ```tsx block is a module. title="cats.ts" names one, so that others on its page can import it,
// and ```ts fragment marks one that is only a part of a file.
import { mkdtemp, rm } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { $ } from "bun";
import { find, root } from "./workspace.ts";

const given = process.argv.slice(2).map((page) => resolve(page));
const scratch = await mkdtemp(join(root, "docs", "examples-"));
try {
  let count = 0;
  for (const page of given.length > 0 ? given : [...find("README.md"), ...find("docs/*.md")]) {
    const text = await Bun.file(page).text();
    for (const { 1: language, 2: note = "", 3: code, index } of text.matchAll(/^```(tsx?)\b(.*)\n([\s\S]*?)^```/gm)) {
      if (note.includes("fragment")) continue;
      const name = /title="([^"]+)"/.exec(note)?.[1] ?? `line-${text.slice(0, index).split("\n").length}.${language}`;
      await Bun.write(join(scratch, basename(page, ".md"), name), code as string);
      count++;
    }
  }
  const compilerOptions = { lib: ["ESNext", "DOM"], moduleDetection: "force" };
  const config = { extends: join(root, "tsconfig.json"), compilerOptions, include: ["**/*"], exclude: [] };
  await Bun.write(join(scratch, "tsconfig.json"), JSON.stringify(config));
  process.exitCode = (await $`bun --bun tsc -p ${scratch}`.cwd(root).nothrow()).exitCode;
  console.log(`${count} examples checked`);
} finally {
  await rm(scratch, { recursive: true, force: true });
}
