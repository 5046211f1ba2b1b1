import { connect } from "node:net";
import { LARGE_FILE } from "../fixtures/site.ts";

const HOST = "Host: 127.0.0.1\r\n";
const PATIENCE_MS = 20;

/** A closed tab in its three forms: during the head, during the body, and during a download. */
const OPENINGS: readonly string[] = [
  `GET /api/text HTTP/1.1\r\n${HOST}`,
  `POST /api/users HTTP/1.1\r\n${HOST}Content-Type: application/json\r\nContent-Length: 5000\r\n\r\n{"name":"Ada`,
  `GET ${LARGE_FILE} HTTP/1.1\r\n${HOST}\r\n`,
];

function abandon(port: number, opening: string): Promise<void> {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => {
      socket.write(opening);
      setTimeout(() => socket.destroy(), PATIENCE_MS);
    });
    socket.on("error", () => socket.destroy()).on("close", () => resolve());
  });
}

/** Starts requests and hangs up on them until the signal fires. Gives their number. */
export async function abortRequests(url: string, signal: AbortSignal): Promise<number> {
  const port = Number(new URL(url).port);
  let count = 0;
  while (!signal.aborted) {
    await Promise.all(OPENINGS.map((opening) => abandon(port, opening)));
    count += OPENINGS.length;
  }
  return count;
}
