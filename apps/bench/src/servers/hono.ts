import { vValidator } from "@hono/valibot-validator";
import { Hono, type MiddlewareHandler } from "hono";
import { HTTPException } from "hono/http-exception";
import { ALLOWED_ORIGIN, SECURITY_HEADERS, TOKEN } from "./policy.ts";
import { hostname, port, resourcesAfter, resourcesBefore, siteRoot, withMiddleware } from "./settings.ts";
import { type Product, products } from "./shop.ts";
import { NewUser } from "./user-schema.ts";

const app = new Hono();

function findProduct(id: string): Product {
  const product = products.get(id);
  if (!product) throw new HTTPException(404, { message: "Product not found" });
  return product;
}

function addResource(resource: string): void {
  app.on(["GET", "POST"], `/api/${resource}`, (c) => c.json({ resource }));
  app.on(["GET", "PUT", "DELETE"], `/api/${resource}/:id`, (c) => c.json({ resource, id: c.req.param("id") }));
}

const requireToken: MiddlewareHandler = async (c, next) =>
  c.req.header("authorization") === TOKEN ? next() : c.json({ message: "Forbidden" }, 403);

if (withMiddleware) {
  const { cors } = await import("hono/cors");
  const { secureHeaders } = await import("hono/secure-headers");
  const directives = (SECURITY_HEADERS["content-security-policy"] ?? "").split(";").map((text) => text.split(" "));
  app.use(
    cors({ origin: ALLOWED_ORIGIN }),
    secureHeaders({
      strictTransportSecurity: SECURITY_HEADERS["strict-transport-security"],
      contentSecurityPolicy: Object.fromEntries(directives.map(([name, ...sources]) => [name, sources])),
    }),
    (c, next) => {
      c.header("x-request-id", c.req.header("x-request-id") ?? "none");
      return next();
    },
  );
}

resourcesBefore.forEach(addResource);

app.get("/api/text", (c) => c.text("Hello, world"));
app.get("/api/users/:id", (c) => c.json({ id: c.req.param("id"), fields: c.req.query("fields") }));
app.post("/api/users", vValidator("json", NewUser), (c) => c.json({ id: 1, ...c.req.valid("json") }, 201));
// Hono middleware sees only the finished Response, and parsing that again to wrap it would be a handicap.
app.get("/api/orders/:id", requireToken, (c) => {
  const id = Number(c.req.param("id"));
  if (!Number.isInteger(id)) return c.json({ message: "Invalid" }, 400);
  c.header("cache-control", "no-store");
  return c.json({ data: { id, status: "shipped" } });
});
app.get("/api/products/:id", (c) => c.json(findProduct(c.req.param("id"))));

resourcesAfter.forEach(addResource);

app.onError((error, c) =>
  error instanceof HTTPException && error.status === 404
    ? c.json({ message: error.message, error: "Not Found", statusCode: 404 }, 404)
    : c.json({ message: "Request failed" }, error instanceof HTTPException ? error.status : 500),
);

if (siteRoot) {
  const { serveStatic } = await import("hono/bun");
  app.get("*", serveStatic({ root: siteRoot, precompressed: true }));
  app.get("*", serveStatic({ root: siteRoot, path: "index.html", precompressed: true }));
}

Bun.serve({ hostname, port, fetch: app.fetch });
