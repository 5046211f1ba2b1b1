import type { DwexRequest } from "@dwex/core";
import type { Any, HttpHost, Lifecycle } from "@dwex/core/internal";
import type { Yoga } from "./yoga.ts";

export function serveHttp(yoga: Yoga, path: string, host: HttpHost, lifecycle: Lifecycle): void {
  const multiparts = new Set<TransformStreamDefaultController>();

  /** The app ends event streams when it closes, but would wait for a subscription in Apollo's multipart form. */
  function endingWithApp(response: Response, req: DwexRequest): Response {
    const gate = new TransformStream({
      start(controller) {
        multiparts.add(controller);
        req.res.once("close", () => multiparts.delete(controller));
      },
    });
    return new Response(response.body?.pipeThrough(gate), response);
  }

  lifecycle.onDrain(() => {
    for (const controller of multiparts) controller.terminate();
  });
  host.addRoute({
    method: "ALL",
    path,
    label: "GraphQL",
    // The app reads the body, so that its limits and its middleware apply.
    body: { any: false, multipart: false, raw: true },
    async handle(req) {
      const response = await yoga.fetch(withoutBody(req, path), { req, res: req.res } as Any);
      return response.headers.get("content-type")?.startsWith("multipart/") ? endingWithApp(response, req) : response;
    },
  });
}

export function withoutBody(req: DwexRequest, path: string): Request {
  const url = new URL(path, URL.parse(`${req.protocol}://${req.host}`) ?? "http://localhost");
  url.search = /\?.*/s.exec(req.url)?.[0] ?? "";
  return new Request(url.href, { method: req.method, headers: req.raw.headers, signal: req.raw.signal });
}
