import type { ArgumentMetadata, PipeTransform } from "../decorators/enhancers.ts";
import { HttpException } from "../exceptions/http-exception.ts";
import type { Eventual } from "../language/eventual.ts";
import { type Any, listOf, type Type } from "../language/types.ts";
import { ValidationPipe, type ValidationPipeOptions } from "../validation/validation-pipe.ts";
import { toBoolean, toFloat } from "./parse-pipes.ts";
import { isAbsent, type ParsePipeOptions, refusal } from "./refusal.ts";

/** Options of `ParseArrayPipe`. Those of `ValidationPipe` apply to items that are classes. */
export interface ParseArrayPipeOptions extends ParsePipeOptions, Omit<ValidationPipeOptions, "exceptionFactory"> {
  /** `Number`, `String`, `Boolean`, or a class-validator class. */
  items?: Type;
  /** "," by default. */
  separator?: string;
}

const PRIMITIVES = new Map<unknown, [noun: string, parse: (value: unknown) => unknown]>([
  [Number, ["a number", toFloat]],
  [Boolean, ["a boolean value", toBoolean]],
  [String, ["a string", (value) => (typeof value === "object" ? undefined : String(value))]],
]);

/** Takes an array, or text with separators, and checks each item. */
export class ParseArrayPipe implements PipeTransform {
  #validation: ValidationPipe | undefined;

  constructor(protected readonly options: ParseArrayPipeOptions = {}) {}

  transform(value: unknown, _metadata?: ArgumentMetadata): Eventual<Any> {
    const { optional, separator = ",", items } = this.options;
    if (isAbsent(value) && optional) return value;
    const list = typeof value === "string" && value !== "" ? value.trim().split(separator) : value;
    if (!Array.isArray(list)) throw refusal(this.options, "Validation failed (parsable array expected)");
    if (!items) return list;

    const primitive = PRIMITIVES.get(items);
    if (!primitive) return this.#validate(list, items);
    const [noun, parse] = primitive;
    const parsed = list.map(parse);
    const problems = parsed.flatMap((item, index) => (item === undefined ? `[${index}] item must be ${noun}` : []));
    if (problems.length === 0) return parsed;
    throw refusal(
      this.options,
      this.options.stopAtFirstError === false ? problems.slice(0, 100) : (problems[0] as string),
    );
  }

  async #validate(list: unknown[], metatype: Type): Promise<unknown[]> {
    this.#validation ??= new ValidationPipe({ transform: true, validateCustomDecorators: true, ...this.options });
    const results: unknown[] = [];
    const problems: string[] = [];
    for (const [index, item] of list.entries()) {
      try {
        results.push(
          await this.#validation.transform(typeof item === "string" ? fromJson(item) : item, {
            type: "param",
            metatype,
          }),
        );
      } catch (error) {
        if (this.options.stopAtFirstError !== false || !(error instanceof HttpException)) throw error;
        problems.push(...listOf((error.getResponse() as Any).message).map((message) => `[${index}] ${message}`));
        if (problems.length >= 100) break;
      }
    }
    if (problems.length > 0) throw refusal(this.options, problems);
    return results;
  }
}

function fromJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
