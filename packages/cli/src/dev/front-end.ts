import { statSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { CliError } from "../errors.ts";
import type { FrontEndSource } from "../project/layout.ts";
import { loadVite, type ViteSource } from "../project/vite.ts";

/** A bundler's development server on a private port. It outlives the app's restarts, and so does a page's state. */
export interface FrontEndServer extends AsyncDisposable {
  readonly port: number;
  readonly indexPath: string;
  /** Its files are served as they are. */
  readonly publicFolder: string | undefined;
  /** Whether a request is for a module, an asset or hot updates. The index is not: the app serves that. */
  owns(request: IncomingMessage): boolean;
}

export function startFrontEnd(source: FrontEndSource): Promise<FrontEndServer> {
  return source.kind === "vite" ? startVite(source) : startBun(source.folder);
}

async function startBun(folder: string): Promise<FrontEndServer> {
  const page = (await import(join(folder, "index.html"))).default;
  const server = Bun.serve({ hostname: "127.0.0.1", port: 0, development: { hmr: true }, routes: { "/*": page } });
  return {
    port: server.port as number,
    indexPath: "/",
    publicFolder: join(folder, "public"),
    owns: ({ url = "" }) => url.startsWith("/_bun/"),
    [Symbol.asyncDispose]: async () => void server.stop(true),
  };
}

async function startVite(source: ViteSource): Promise<FrontEndServer> {
  const { vite, settings } = await loadVite(source, undefined);
  const server = await vite
    .createServer({ ...settings, server: { host: "127.0.0.1", port: 0, strictPort: false, open: false } })
    .then((created) => created.listen())
    .catch((error: Error) => {
      throw new CliError(
        "DWEX_CLI_BUILD_FAILED",
        `Vite could not start.\n\n${error.message}`,
        `Mend ${source.config}.`,
      );
    });
  const { root, base, publicDir } = server.config;
  return {
    // Vite makes a new server when its config changes.
    get port() {
      return (server.httpServer?.address() as AddressInfo | null)?.port ?? 0;
    },
    indexPath: `${base}index.html`,
    publicFolder: publicDir || undefined,
    owns({ url = "", headers, method }) {
      if (headers.upgrade) return /^vite-(hmr|ping)$/.test(headers["sec-websocket-protocol"] ?? "");
      if (!url.startsWith(base) || (method !== "GET" && method !== "HEAD")) return false;
      const path = url.slice(base.length);
      if (/^(@(vite|id|fs)[/-]|@[\w-]+-refresh|node_modules\/|__open-in-editor)|[?&]html-proxy/.test(path)) return true;
      return !/\.html(\?|$)/.test(path) && isFile(root, path);
    },
    [Symbol.asyncDispose]: () => server.close(),
  };
}

function isFile(root: string, url: string): boolean {
  try {
    return statSync(join(root, decodeURIComponent(new URL(url, "http://localhost/").pathname))).isFile();
  } catch {
    return false;
  }
}
