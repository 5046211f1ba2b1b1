/** The form in which tags are stored, so that "Bun " and "bun" are one. */
export function tagName(tag: string): string {
  return tag.normalize().trim().toLowerCase();
}
