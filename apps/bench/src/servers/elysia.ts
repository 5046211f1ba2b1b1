import { join } from "node:path";
import { Elysia, file, status, t } from "elysia";
import { ALLOWED_ORIGIN, SECURITY_HEADERS, TOKEN } from "./policy.ts";
import { hostname, port, resourcesAfter, resourcesBefore, siteRoot, withMiddleware } from "./settings.ts";
import { type Product, products } from "./shop.ts";

const app = new Elysia();

function findProduct(id: string): Product {
  const product = products.get(id);
  // Elysia's cheapest way to throw: status() is no Error, so it captures no stack.
  if (!product) throw status(404, { message: "Product not found", error: "Not Found", statusCode: 404 });
  return product;
}

function addResource(resource: string): void {
  app
    .get(`/api/${resource}`, () => ({ resource }))
    .post(`/api/${resource}`, () => ({ resource }))
    .get(`/api/${resource}/:id`, ({ params }) => ({ resource, id: params.id }))
    .put(`/api/${resource}/:id`, ({ params }) => ({ resource, id: params.id }))
    .delete(`/api/${resource}/:id`, ({ params }) => ({ resource, id: params.id }));
}

// Plugins load only where they are used, so that they do not count towards Elysia's memory elsewhere.
if (withMiddleware) {
  const { cors } = await import("@elysiajs/cors");
  // By default the plugin adds three headers that the other servers do not send. It honours false; its types do not.
  const off = false as never;
  app
    .headers(SECURITY_HEADERS)
    .use(cors({ origin: ALLOWED_ORIGIN, methods: false, allowedHeaders: off, exposeHeaders: off }))
    .onRequest(({ request, set }) => {
      set.headers["x-request-id"] = request.headers.get("x-request-id") ?? "none";
    });
}

resourcesBefore.forEach(addResource);

app
  // A function, as on every server: given the bare string, Elysia would register a constant and run no handler.
  .get("/api/text", () => "Hello, world")
  .get("/api/users/:id", ({ params, query }) => ({ id: params.id, fields: query.fields }))
  .post(
    "/api/users",
    ({ body, set }) => {
      set.status = 201;
      return { id: 1, ...body };
    },
    {
      body: t.Object({
        name: t.String({ minLength: 1, maxLength: 100 }),
        email: t.String({ format: "email" }),
        // t.Integer also coerces and carries a default, which halves the speed of this route.
        age: t.Number({ minimum: 0, multipleOf: 1 }),
      }),
    },
  )
  .get(
    "/api/orders/:id",
    ({ params, set }) => {
      // Parsed by hand: on Bun 1.5.0, Elysia 1.4.32 answers 500 where `params` has a numeric `t` schema.
      const id = Number(params.id);
      if (!Number.isInteger(id)) throw status(400);
      set.headers["cache-control"] = "no-store";
      return { id, status: "shipped" };
    },
    {
      beforeHandle({ request }) {
        // Thrown, because afterHandle would wrap a returned refusal as a success.
        if (request.headers.get("authorization") !== TOKEN) throw status(403);
      },
      afterHandle: ({ responseValue }) => ({ data: responseValue }),
    },
  )
  .get("/api/products/:id", ({ params }) => findProduct(params.id));

resourcesAfter.forEach(addResource);

if (siteRoot) {
  const { staticPlugin } = await import("@elysiajs/static");
  const index = join(siteRoot, "index.html");
  app.use(await staticPlugin({ assets: siteRoot, prefix: "/", maxAge: 31536000 })).get("/*", () => file(index));
}

app.listen({ hostname, port });
