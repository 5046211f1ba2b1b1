import { type IncomingHttpHeaders, type IncomingMessage, type ServerResponse, request as send } from "node:http";
import { connect } from "node:net";
import type { Duplex } from "node:stream";

const HOST = "127.0.0.1";

/** Passes a request on and its answer back, both as streams. It rejects if no answer began. */
export function forward(
  request: IncomingMessage,
  response: ServerResponse,
  port: number,
  editHeaders?: (headers: IncomingHttpHeaders) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const { method, url: path, headers } = request;
    // No connection is kept, so none holds up an app that is closing.
    const onward = send({ host: HOST, port, method, path, headers: { ...headers, connection: "close" }, agent: false });
    onward.on("error", reject).on("response", (answer) => {
      const { connection: _, ...kept } = answer.headers;
      editHeaders?.(kept);
      response.writeHead(answer.statusCode ?? 502, kept).flushHeaders();
      answer.on("error", () => response.destroy()).pipe(response);
      resolve();
    });
    response.on("close", () => onward.destroy());
    request.pipe(onward);
  });
}

/** Joins an upgrade's socket to the server's, so that the handshake and every frame pass unchanged. */
export function tunnel(request: IncomingMessage, socket: Duplex, head: Buffer, port: number): void {
  const onward = connect(port, HOST);
  const fields = request.rawHeaders.map((text, index) => (index % 2 === 0 ? `${text}: ` : `${text}\r\n`));
  onward.write(`${request.method} ${request.url} HTTP/1.1\r\n${fields.join("")}\r\n`, "latin1");
  onward.write(head);
  onward.on("error", () => socket.destroy()).pipe(socket);
  socket.on("close", () => onward.destroy()).pipe(onward);
}
