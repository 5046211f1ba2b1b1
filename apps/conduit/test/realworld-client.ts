import { expect } from "bun:test";
import Ajv from "ajv/dist/2020";
import addFormats from "ajv-formats";

export const spec = Bun.YAML.parse(await Bun.file(new URL("realworld/openapi.yml", import.meta.url)).text());

export const operations = new Map(
  Object.entries(spec.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => [
      operation.operationId,
      { ...operation, path, method: method.toUpperCase() },
    ]),
  ),
);

const ajv = addFormats(new Ajv({ strict: false, allErrors: true })).addSchema(spec, "spec");
const ERRORS = { $ref: "#/components/responses/GenericError" };

/** The specification lists none of these, and RealWorld's prose has the first two. Their body is that of a 422. */
const UNLISTED = [401, 403, 404, 429];

function expectToFit({ $ref }, value) {
  const validate = ajv.getSchema(`spec${$ref}/content/application~1json/schema`);
  expect(validate(value) ? [] : validate.errors).toEqual([]);
}

/** A client that knows only the RealWorld specification, and checks every exchange against it. */
export function realWorldClient(url: string, succeeded = new Set<string>()) {
  async function call(operationId: string, { token, query, body, ...params } = {}) {
    const { method, path, responses, requestBody } = operations.get(operationId);
    const filled = path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(params[name]));
    const response = await fetch(`${url}/api${filled}?${new URLSearchParams(query)}`, {
      method,
      // As RealWorld's own tests do, even without a body.
      headers: { "content-type": "application/json", ...(token && { authorization: `Token ${token}` }) },
      body: JSON.stringify(body),
    });
    const { status, headers } = response;
    const text = await response.text();
    const declared = UNLISTED.includes(status) ? ERRORS : responses[status];
    expect(declared, `${operationId} answered ${status}: ${text}`).toBeDefined();
    if (response.ok) succeeded.add(operationId);
    if (status === 204) return { status, headers, text };
    expect(headers.get("content-type")).toStartWith("application/json");
    expectToFit(declared, JSON.parse(text));
    if (response.ok && requestBody && !params.isLoose) expectToFit(requestBody, body);
    return { status, headers, text, ...JSON.parse(text) };
  }

  async function signUp(username = `user-${crypto.randomUUID().slice(0, 8)}`) {
    const credentials = { email: `${crypto.randomUUID()}@example.com`, password: "correct horse" };
    const { status, user } = await call("CreateUser", { body: { user: { username, ...credentials } } });
    expect(status).toBe(201);
    return { ...user, credentials };
  }

  async function publish({ token }, fields = {}) {
    const body = { article: { title: "A title", description: "A description", body: "A body", ...fields } };
    const { status, article } = await call("CreateArticle", { token, body });
    expect(status).toBe(201);
    return article;
  }

  return { call, signUp, publish };
}
