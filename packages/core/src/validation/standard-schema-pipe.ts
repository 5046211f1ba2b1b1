import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { ArgumentMetadata, PipeTransform } from "../decorators/enhancers.ts";
import { exceptionFor } from "../exceptions/status-exceptions.ts";
import { after } from "../language/eventual.ts";
import { describeIssues, enforce } from "./schema.ts";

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

  transform(value: unknown, { schema, data }: ArgumentMetadata): unknown {
    if (!schema) return value;
    const { transform = true, validateOptions, errorHttpStatusCode = 400, exceptionFactory } = this.options;
    const root = typeof data === "string" ? data : undefined;
    const output = enforce(
      schema,
      value,
      exceptionFactory ?? ((issues) => exceptionFor(errorHttpStatusCode, describeIssues(issues, root))),
      validateOptions && { libraryOptions: validateOptions },
    );
    return transform ? output : after(output, () => value);
  }
}
