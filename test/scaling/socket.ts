import { until } from "../support/until.ts";

/** An open WebSocket that keeps what it hears. It rejects if the upgrade is refused. */
export async function connect(url: string, headers: Record<string, string> = {}) {
  const raw = new WebSocket(url.replace(/^http/, "ws"), { headers });
  const heard = [];
  const closed = new Promise<number>((resolve) => raw.addEventListener("close", ({ code }) => resolve(code)));
  raw.onmessage = ({ data }) => heard.push(JSON.parse(data));
  await new Promise((resolve, reject) => {
    raw.onopen = resolve;
    raw.onerror = () => reject(new Error("The upgrade was refused"));
  });
  const emit = (event: string, data?: unknown) => raw.send(JSON.stringify({ event, data }));
  const next = async () => {
    await until(() => heard.length > 0);
    return heard.shift();
  };
  return {
    raw,
    heard,
    closed,
    emit,
    next,
    ask(event: string, data?: unknown) {
      emit(event, data);
      return next();
    },
    [Symbol.dispose]: () => raw.terminate(),
  };
}
