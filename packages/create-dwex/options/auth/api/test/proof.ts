/** The headers with which a client goes on after it has signed up or in. */
export async function proofFrom(response: Response): Promise<Record<string, string>> {
  const { token } = (await response.json()) as { token: string };
  return { authorization: `Bearer ${token}` };
}
