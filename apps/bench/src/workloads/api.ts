import { ALLOWED_ORIGIN, SECURITY_HEADERS, TOKEN } from "../servers/policy.ts";
import type { Call, Exchange, Workload } from "./workload.ts";

const INVALID = [400, 422];
const type = "application/json";
const authorized = { authorization: TOKEN };
const user = { name: "Ada Lovelace", email: "ada@example.com", age: 36 };

function postUser(body: object): Call {
  return { method: "POST", path: "/api/users", headers: { "content-type": type }, body: JSON.stringify(body) };
}

/** Proves that the last of a table's other routes is there. */
export function lastRoute(routes: number): Exchange {
  const resource = `resource${routes / 5 - 1}`;
  return { call: { path: `/api/${resource}/7` }, expected: { status: 200, json: { resource, id: "7" } } };
}

export const paramsWorkload: Workload = {
  name: "params",
  call: { path: "/api/users/42?fields=name" },
  expected: { status: 200, type, json: { id: "42", fields: "name" } },
  proofs: [lastRoute(200)],
};

export const apiWorkloads: readonly Workload[] = [
  { name: "text", call: { path: "/api/text" }, expected: { status: 200, text: "Hello, world" } },
  paramsWorkload,
  {
    name: "post",
    call: postUser(user),
    expected: { status: 201, type, json: { id: 1, ...user } },
    proofs: [{ name: "" }, { email: "nobody" }, { age: -1 }, { age: 1.5 }].map((flaw) => ({
      call: postUser({ ...user, ...flaw }),
      expected: { status: INVALID },
    })),
  },
  {
    name: "pipeline",
    call: { path: "/api/orders/7", headers: authorized },
    expected: {
      status: 200,
      type,
      headers: { "cache-control": "no-store" },
      json: { data: { id: 7, status: "shipped" } },
    },
    proofs: [
      { call: { path: "/api/orders/7" }, expected: { status: 403 } },
      { call: { path: "/api/orders/seven", headers: authorized }, expected: { status: INVALID } },
    ],
  },
  {
    name: "thrown",
    call: { path: "/api/products/999" },
    expected: { status: 404, type, json: { message: "Product not found", error: "Not Found", statusCode: 404 } },
    proofs: [{ call: { path: "/api/products/1" }, expected: { status: 200, json: { id: "1", name: "Kettle" } } }],
  },
];

/** The API rows as another origin's page sends them, with every header that the middleware must add. */
export const middlewareWorkloads: readonly Workload[] = apiWorkloads.map((workload) => ({
  ...workload,
  call: { ...workload.call, headers: { ...workload.call.headers, origin: ALLOWED_ORIGIN, "x-request-id": "5f1c9a" } },
  expected: {
    ...workload.expected,
    headers: {
      ...workload.expected.headers,
      ...SECURITY_HEADERS,
      "access-control-allow-origin": ALLOWED_ORIGIN,
      vary: "Origin",
      "x-request-id": "5f1c9a",
    },
  },
}));
