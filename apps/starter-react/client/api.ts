export async function api<Result>(path: string, method = "GET", body?: unknown): Promise<Result> {
  const headers = { "content-type": "application/json" };
  const response = await fetch(`/api${path}`, { method, headers, body: JSON.stringify(body) });
  const result = response.status === 204 ? undefined : await response.json();
  if (!response.ok) throw new Error([result.message].flat().join(" "));
  return result;
}
