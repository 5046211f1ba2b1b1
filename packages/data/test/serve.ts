/** Starts a bench's app on a socket. `send("POST /users", body)` gives the status and the parsed answer. */
export async function serve(bench, options) {
  const started = await bench.start(options);
  await started.app.listen(0, "127.0.0.1");
  const origin = await started.app.getUrl();
  async function send(line, body, headers = {}) {
    const [, method, path] = /^(\w+) (.*)$/s.exec(line);
    const json = body === undefined ? {} : { "content-type": "application/json" };
    const response = await fetch(origin + path, {
      method,
      body: JSON.stringify(body),
      headers: { ...json, ...headers },
    });
    const text = await response.text();
    return [response.status, text ? JSON.parse(text) : undefined];
  }
  return { ...started, send };
}
