import { CliError } from "../errors.ts";

/** The spellings of a name such as "admin/user-profiles". */
export interface Names {
  /** ["admin"] */
  readonly folders: readonly string[];
  /** "user-profiles" */
  readonly file: string;
  /** "UserProfiles" */
  readonly type: string;
  /** "UserProfile" */
  readonly item: string;
  /** "user-profile" */
  readonly itemFile: string;
}

const PART = /^[A-Za-z][A-Za-z\d]*([-_. ][A-Za-z\d]+)*$/;

export function namesOf(given: string, kind: string): Names {
  const parts = given.replace(/^(\.[\\/])?(src[\\/](?=.))?|[\\/]$/g, "").split(/[\\/]/);
  if (given.length > 100 || !parts.every((part) => PART.test(part))) {
    throw new CliError(
      "DWEX_CLI_USAGE",
      `${JSON.stringify(given)} cannot be a name.`,
      "Give up to 100 ASCII letters, digits and dashes, starting with a letter: cats, or admin/user-profiles.",
    );
  }
  const words = (parts.pop() as string)
    .replace(/\.ts$/, "")
    .split(/[-_. ]|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/)
    .map((word) => word.toLowerCase());
  // "CatsController" means what "cats" does.
  if (words.length > 1 && words.at(-1) === kind) words.pop();
  const one = words.with(-1, singular(words.at(-1) as string));
  return { folders: parts, file: words.join("-"), type: pascal(words), item: pascal(one), itemFile: one.join("-") };
}

function pascal(words: readonly string[]): string {
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

/** Only names a few types, so a wrong guess at an odd plural costs a rename. */
function singular(word: string): string {
  if (/(ss|us|is|news|series)$|^.s?$/.test(word)) return word;
  if (/(?<!mov|cook|^[pt])ies$/.test(word)) return word.replace(/ies$/, "y");
  return word.replace(/(?<=ss|sh|(?<!ca)ch|x|tatus)es$|s$/, "");
}
