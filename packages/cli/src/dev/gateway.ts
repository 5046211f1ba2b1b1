import { once } from "node:events";
import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from "node:http";
import type { AddressInfo } from "node:net";
import type { Duplex } from "node:stream";
import { CliError } from "../errors.ts";
import type { Outcome } from "./app-process.ts";
import type { ClientFolder } from "./client-folder.ts";
import { failureId, failurePage, STATUS_PATH } from "./failure-page.ts";
import { forward, tunnel } from "./forward.ts";
import type { FrontEndServer } from "./front-end.ts";

export interface GatewaySettings {
  readonly host: string;
  readonly frontEnd: FrontEndServer | undefined;
  readonly clientFolder: ClientFolder | undefined;
  withApp(use: (outcome: Outcome) => unknown): Promise<void>;
}

/** The one port that the browser sees, in front of the app and the bundler. */
export class Gateway implements Disposable {
  #open: { readonly asked: number; readonly server: Server; readonly url: Promise<string> } | undefined;

  constructor(private readonly settings: GatewaySettings) {}

  get isOpen(): boolean {
    return this.#open !== undefined;
  }

  /** Listens on a port, leaving the earlier one if it differs, and gives the URL. */
  open(port: number): Promise<string> {
    if (this.#open?.asked === port) return this.#open.url;
    this[Symbol.dispose]();
    const server = createServer({ requestTimeout: 0 }, (request, response) => {
      this.#answer(request, response).catch((error: Error) => {
        if (response.headersSent) response.destroy();
        else reply(response, 502, "text/plain", `dwex dev got no answer: ${error.message}`);
      });
    });
    server.on("upgrade", (request, socket, head) => this.#upgrade(request, socket, head));
    this.#open = { asked: port, server, url: listen(server, port, this.settings.host) };
    return this.#open.url;
  }

  [Symbol.dispose](): void {
    this.#open?.server.close().closeAllConnections();
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { frontEnd, clientFolder } = this.settings;
    if (frontEnd?.owns(request)) return forward(request, response, frontEnd.port);
    if (wantsPage(request) || request.url === "/" || !clientFolder?.hasIndex) await clientFolder?.refreshIndex();
    await this.settings.withApp((outcome) => {
      if (request.url === STATUS_PATH)
        return reply(response, 200, "text/plain", "report" in outcome ? failureId(outcome.report) : "");
      if ("port" in outcome) return forward(request, response, outcome.port, frontEnd && allowHotUpdates);
      return replyWithFailure(request, response, outcome.report);
    });
  }

  async #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    socket.on("error", () => socket.destroy());
    const { frontEnd } = this.settings;
    if (frontEnd?.owns(request)) return tunnel(request, socket, head, frontEnd.port);
    await this.settings.withApp((outcome) => {
      if ("port" in outcome) tunnel(request, socket, head, outcome.port);
      else socket.end("HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\n\r\n");
    });
  }
}

function wantsPage({ method, headers }: IncomingMessage): boolean {
  return method === "GET" && headers.accept?.includes("text/html") === true;
}

function replyWithFailure(request: IncomingMessage, response: ServerResponse, report: string): void {
  // The report quotes source, which a page on a name that was merely pointed at this machine should not read.
  const message = isLocalName(request.headers.host) ? report : "The app has stopped. The terminal says why.";
  if (wantsPage(request)) reply(response, 503, "text/html", failurePage(message, failureId(report)));
  else reply(response, 503, "application/json", JSON.stringify({ statusCode: 503, message }));
}

async function listen(server: Server, port: number, host: string): Promise<string> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code === "EADDRINUSE"
      ? new CliError(
          "DWEX_CLI_LISTEN_FAILED",
          `Port ${port} is already in use.`,
          `Stop the program that has it, or pass --port ${port + 1}.`,
        )
      : new CliError(
          "DWEX_CLI_LISTEN_FAILED",
          `Could not listen on ${host}:${port}: ${message}`,
          "Pass another --host or --port.",
        );
  }
  const name = ["127.0.0.1", "0.0.0.0", "::"].includes(host) ? "localhost" : host;
  return `http://${name.includes(":") ? `[${name}]` : name}:${(server.address() as AddressInfo).port}`;
}

function isLocalName(host = ""): boolean {
  return /^(([\w-]+\.)*localhost|[\d.]+|\[[\da-f:]+\])(:\d+)?$/i.test(host);
}

/** Both bundlers put inline scripts and styles in the page, which any useful policy forbids. */
function allowHotUpdates(headers: IncomingHttpHeaders): void {
  if (headers["content-type"]?.startsWith("text/html")) delete headers["content-security-policy"];
}

function reply(response: ServerResponse, status: number, type: string, body: string): void {
  response.writeHead(status, { "content-type": `${type}; charset=utf-8`, "cache-control": "no-store" }).end(body);
}
