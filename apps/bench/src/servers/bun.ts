import { join } from "node:path";
import type { BunRequest } from "bun";
import * as v from "valibot";
import { ALLOWED_ORIGIN, SECURITY_HEADERS, TOKEN } from "./policy.ts";
import { hostname, port, resourcesAfter, resourcesBefore, siteRoot, withMiddleware } from "./settings.ts";
import { type Product, products } from "./shop.ts";
import { NewUser } from "./user-schema.ts";

type Handler = (request: BunRequest) => Response | Promise<Response>;
type Routes = Record<string, Partial<Record<"GET" | "POST" | "PUT" | "DELETE", Handler>>>;

const securityHeaders = new Headers({ ...SECURITY_HEADERS, vary: "Origin" });

function headersFor(request: Request): Headers | undefined {
  if (!withMiddleware) return undefined;
  const headers = new Headers(securityHeaders);
  if (request.headers.get("origin") === ALLOWED_ORIGIN) headers.set("access-control-allow-origin", ALLOWED_ORIGIN);
  headers.set("x-request-id", request.headers.get("x-request-id") ?? "none");
  return headers;
}

function json(request: Request, body: unknown, status: number = 200): Response {
  return Response.json(body, { status, headers: headersFor(request) });
}

function findProduct(id: string): Product {
  const product = products.get(id);
  if (!product) throw new Error("Product not found");
  return product;
}

function resourceRoutes(resources: string[]): Routes {
  const routes: Routes = {};
  for (const resource of resources) {
    const all: Handler = (request) => json(request, { resource });
    const one: Handler = (request) => json(request, { resource, id: request.params.id });
    routes[`/api/${resource}`] = { GET: all, POST: all };
    routes[`/api/${resource}/:id`] = { GET: one, PUT: one, DELETE: one };
  }
  return routes;
}

const measuredRoutes: Routes = {
  "/api/text": { GET: (request) => new Response("Hello, world", { headers: headersFor(request) }) },
  "/api/users/:id": {
    GET: (request) => json(request, { id: request.params.id, fields: new URL(request.url).searchParams.get("fields") }),
  },
  "/api/users": {
    async POST(request) {
      const user = v.safeParse(NewUser, await request.json());
      return user.success ? json(request, { id: 1, ...user.output }, 201) : json(request, { message: "Invalid" }, 400);
    },
  },
  "/api/orders/:id": {
    GET(request) {
      if (request.headers.get("authorization") !== TOKEN) return json(request, { message: "Forbidden" }, 403);
      const id = Number(request.params.id);
      if (!Number.isInteger(id)) return json(request, { message: "Invalid" }, 400);
      const response = json(request, { data: { id, status: "shipped" } });
      response.headers.set("cache-control", "no-store");
      return response;
    },
  },
  "/api/products/:id": {
    GET(request) {
      try {
        return json(request, findProduct(request.params.id ?? ""));
      } catch (error) {
        return json(request, { message: (error as Error).message, error: "Not Found", statusCode: 404 }, 404);
      }
    },
  },
};

// A floor, not a file server: it has no validators or ranges, and never notices a change.
async function fromMemory(path: string, cacheControl: string): Promise<Handler> {
  const file = Bun.file(path);
  const [plain, gzipped] = await Promise.all([file.bytes(), Bun.file(`${path}.gz`).bytes()]);
  const common = { "content-type": file.type, "cache-control": cacheControl, vary: "Accept-Encoding" };
  const plainHeaders = new Headers(common);
  const gzipHeaders = new Headers({ ...common, "content-encoding": "gzip" });
  return (request) =>
    request.headers.get("accept-encoding")?.includes("gzip")
      ? new Response(gzipped, { headers: gzipHeaders })
      : new Response(plain, { headers: plainHeaders });
}

async function siteRoutes(root: string): Promise<Routes> {
  const routes: Routes = { "/*": { GET: await fromMemory(join(root, "index.html"), "no-cache") } };
  for (const name of new Bun.Glob("assets/*.{css,js}").scanSync(root)) {
    routes[`/${name}`] = { GET: await fromMemory(join(root, name), "public, max-age=31536000, immutable") };
  }
  for (const name of new Bun.Glob("media/*").scanSync(root)) {
    routes[`/${name}`] = { GET: () => new Response(Bun.file(join(root, name))) };
  }
  return routes;
}

Bun.serve({
  hostname,
  port,
  routes: {
    ...resourceRoutes(resourcesBefore),
    ...measuredRoutes,
    ...resourceRoutes(resourcesAfter),
    ...(siteRoot ? await siteRoutes(siteRoot) : {}),
  },
  fetch: () => new Response("Not Found", { status: 404 }),
});
