/** The form in which usernames are compared. */
export function handleOf(username: string): string {
  return username.normalize("NFKC").toLowerCase();
}
