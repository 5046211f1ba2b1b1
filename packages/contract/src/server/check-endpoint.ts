import type { Mistake } from "@dwex/core";
import { isObject, isSchema, namesIn, parsePath } from "@dwex/core/internal";
import type { Endpoint } from "../contract.ts";
import { mistake } from "./errors.ts";
import { PARTS } from "./request-input.ts";
import { successStatus } from "./results.ts";
import { shapeOf } from "./shape.ts";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];

type Problem = [problem: string, solution: string];

/** What is wrong with an endpoint that its type cannot rule out. */
export function endpointMistakes(endpoint: Endpoint, handler: string): Mistake[] {
  if (!isObject(endpoint) || !METHODS.includes(endpoint.method) || typeof endpoint.path !== "string") {
    const problem = `@Implement on ${handler} was given something that is not an endpoint.`;
    const solution = `Give one entry of a contract, with a path and one of the methods ${METHODS.join(", ")}.`;
    return [mistake("DWEX_CONTRACT_INVALID", problem, solution)];
  }
  const subject = `The endpoint ${endpoint.method} ${endpoint.path}, which ${handler} implements,`;
  return [...problemsOf(endpoint)].map(([problem, solution]) =>
    mistake("DWEX_CONTRACT_INVALID", `${subject} ${problem}.`, solution),
  );
}

function* problemsOf(endpoint: Endpoint): Generator<Problem> {
  const { method, path, params, headers, body, events, responses = {} } = endpoint;
  const schemas = [
    ...[...PARTS, "events" as const].filter((part) => part in endpoint).map((part) => [part, endpoint[part]]),
    ...Object.entries(responses).flatMap(([status, schema]) => (schema === null ? [] : [[status, schema]])),
  ];
  const broken = schemas.filter(([, schema]) => !isSchema(schema)).map(([name]) => name);
  if (broken.length > 0) {
    return yield [`has no schema under ${broken.join(", ")}`, "Give a Standard Schema, such as v.object({ … })."];
  }
  if (successStatus(endpoint) === undefined) {
    yield ["declares no 2xx response", "Add one to 'responses'; { 204: null } has no body."];
  }
  if (events && 200 in responses) yield ["has both 'events' and a 200 response", "Remove one of them."];
  if (body && method === "GET") yield ["has a body, which GET cannot send", "Use 'query', or another method."];
  if (!body && endpoint.contentType) yield ["has a contentType but no body", "Add a schema under 'body'."];

  for (const name of headers ? shapeOf(headers).fields.keys() : []) {
    if (name !== name.toLowerCase()) yield [`names the header ${name}`, `Write it as "${name.toLowerCase()}".`];
  }
  if (/[{?]|\*(?![A-Za-z_$])/.test(path)) {
    return yield [
      "has an optional or unnamed part in its path",
      "Make an endpoint of each form, and write * as *name.",
    ];
  }
  const inPath = parsePath(path)[0]?.segments.flatMap(namesIn) ?? [];
  const inSchema = params ? [...shapeOf(params).fields.keys()] : [];
  if (inSchema.length > 0 && new Set(inPath).symmetricDifference(new Set(inSchema)).size > 0) {
    yield [
      `has (${inPath.join(", ")}) in its path but (${inSchema.join(", ")}) in 'params'`,
      "Use the same names in both.",
    ];
  }
}
