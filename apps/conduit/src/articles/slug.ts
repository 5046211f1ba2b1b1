const KEY_LENGTH = 10;
const MAX_WORDS_LENGTH = 80;

export function newKey(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(KEY_LENGTH)), (byte) => (byte % 32).toString(32)).join("");
}

/** The title's words for people, then the key, by which alone the article is found. ASCII, as not every client escapes it. */
export function slugOf(title: string, key: string): string {
  const plain = title.normalize("NFKD").replace(/[\p{M}'’]/gu, "");
  const words =
    plain
      .slice(0, MAX_WORDS_LENGTH)
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  return [...words, key].join("-");
}

export function keyIn(slug: string): string {
  return slug.slice(slug.lastIndexOf("-") + 1);
}
