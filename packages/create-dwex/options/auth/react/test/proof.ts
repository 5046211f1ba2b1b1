/** The headers with which a client goes on after it has signed up or in. */
export async function proofFrom(response: Response): Promise<Record<string, string>> {
  return { cookie: response.headers.get("set-cookie")?.split(";")[0] ?? "" };
}
