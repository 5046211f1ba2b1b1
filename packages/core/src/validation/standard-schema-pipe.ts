import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { ArgumentMetadata, PipeTransform } from "../decorators/enhancers.ts";
import { exceptionFor } from "../exceptions/status-exceptions.ts";
import { after } from "../language/eventual.ts";
import { isObject } from "../language/types.ts";
import { describeIssues, enforce, issuePath } from "./schema.ts";

/** Options of `StandardSchemaValidationPipe`. */
export interface StandardSchemaValidationPipeOptions {
  /** Whether the handler gets the schema's output rather than the input. True by default. */
  transform?: boolean;
  /** Passed to the schema library. */
  validateOptions?: Record<string, unknown>;
  errorHttpStatusCode?: number;
  exceptionFactory?: (issues: readonly StandardSchemaV1.Issue[]) => unknown;
}

/** Declared schemas are enforced without it. Add one to change how: it takes the built-in check's place. */
export class StandardSchemaValidationPipe implements PipeTransform {
  constructor(protected readonly options: StandardSchemaValidationPipeOptions = {}) {}

  transform(value: unknown, { schema, data, type }: ArgumentMetadata): unknown {
    if (!schema) return value;
    const { transform = true, validateOptions, errorHttpStatusCode = 400, exceptionFactory } = this.options;
    const options = validateOptions && { libraryOptions: validateOptions };
    const output = after(schema["~standard"].validate(value, options), (result) => {
      if (!result.issues) return result.value;
      const { issues } = result;
      const root = typeof data === "string" ? data : undefined;
      const refuse = (): unknown =>
        exceptionFactory?.(issues) ?? exceptionFor(errorHttpStatusCode, describeIssues(issues, root));
      if (type !== "query") throw refuse();
      return enforce(schema, asLists(value, issues), refuse, options);
    });
    return transform ? output : after(output, () => value);
  }
}

/** A query cannot tell a list of one item from the item, so what a schema refuses is offered again as such a list. */
function asLists(query: unknown, issues: readonly StandardSchemaV1.Issue[]): unknown {
  if (!isObject(query) || Array.isArray(query)) return typeof query === "string" ? [query] : query;
  const refused = new Set(issues.map((issue) => issuePath(issue)));
  return Object.fromEntries(
    Object.entries(query).map(([key, each]) => [key, refused.has(key) && typeof each === "string" ? [each] : each]),
  );
}
