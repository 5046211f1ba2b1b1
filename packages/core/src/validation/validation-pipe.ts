import type { ArgumentMetadata, PipeTransform } from "../decorators/enhancers.ts";
import { exceptionFor } from "../exceptions/status-exceptions.ts";
import { type Any, isObject, type Type } from "../language/types.ts";
import { loadClassTransformer, loadClassValidator } from "./class-peers.ts";

/** One property that class-validator refused. */
export interface ValidationError {
  property: string;
  value?: Any;
  target?: object;
  constraints?: Record<string, string>;
  children?: ValidationError[];
}

/** Options of `ValidationPipe`; those not described here are class-validator's own. */
export interface ValidationPipeOptions {
  /** Give the handler an instance of the class, and convert primitives to their declared types. */
  transform?: boolean;
  /** Passed to class-transformer. */
  transformOptions?: Record<string, unknown>;
  disableErrorMessages?: boolean;
  /** "grouped" gives the messages by property. */
  errorFormat?: "list" | "grouped";
  errorHttpStatusCode?: number;
  exceptionFactory?: (errors: ValidationError[]) => unknown;
  /** Also check the values of custom parameter decorators. */
  validateCustomDecorators?: boolean;
  /** Check against this class, whatever the parameter's type. */
  expectedType?: Type;
  whitelist?: boolean;
  forbidNonWhitelisted?: boolean;
  forbidUnknownValues?: boolean;
  skipMissingProperties?: boolean;
  skipNullProperties?: boolean;
  skipUndefinedProperties?: boolean;
  stopAtFirstError?: boolean;
  dismissDefaultMessages?: boolean;
  enableDebugMessages?: boolean;
  groups?: string[];
  strictGroups?: boolean;
  always?: boolean;
  validationError?: { target?: boolean; value?: boolean };
}

const UNCHECKED = new Set<unknown>([String, Boolean, Number, Array, Object, Buffer, Date, undefined]);
const MOST_MESSAGES = 100;

/** Checks arguments whose type is a class-validator class. It needs `class-validator` and `class-transformer`. */
export class ValidationPipe implements PipeTransform {
  protected exceptionFactory: (errors: ValidationError[]) => unknown;
  // Loaded now, so that a missing package stops the start and not a request.
  readonly #validator = loadClassValidator("ValidationPipe");
  readonly #transformer = loadClassTransformer("ValidationPipe");

  constructor(protected readonly options: ValidationPipeOptions = {}) {
    this.exceptionFactory = options.exceptionFactory ?? this.createExceptionFactory();
  }

  transform(value: Any, metadata: ArgumentMetadata): Any {
    const { expectedType, transform } = this.options;
    const type = expectedType ?? metadata.metatype;
    if (metadata.schema) return value;
    if (this.toValidate({ ...metadata, metatype: type })) return this.#validate(value, type as Type);
    return transform ? convertPrimitive(value, metadata) : value;
  }

  /** Whether a parameter is checked. */
  protected toValidate({ type, metatype }: ArgumentMetadata): boolean {
    return !UNCHECKED.has(metatype) && (type !== "custom" || this.options.validateCustomDecorators === true);
  }

  /** Makes the default `exceptionFactory`. */
  createExceptionFactory(): (errors?: ValidationError[]) => unknown {
    const { errorHttpStatusCode = 400, disableErrorMessages, errorFormat } = this.options;
    return (errors = []) => {
      if (disableErrorMessages) return exceptionFor(errorHttpStatusCode);
      if (errorFormat !== "grouped") return exceptionFor(errorHttpStatusCode, this.flattenValidationErrors(errors));
      const message = Object.fromEntries(
        failures(errors, "").map(({ path, property, messages }) => [path + property, messages]),
      );
      return exceptionFor(errorHttpStatusCode, {
        ...(exceptionFor(errorHttpStatusCode, []).getResponse() as object),
        message,
      });
    };
  }

  /** Every message, those of nested properties behind their parent's path. */
  protected flattenValidationErrors(errors: ValidationError[]): string[] {
    return failures(errors, "").flatMap(({ path, messages }) => messages.map((message) => path + message));
  }

  async #validate(value: unknown, type: Type): Promise<unknown> {
    const { transform, transformOptions, whitelist, validationError } = this.options;
    const isAbsent = value === undefined || value === null;
    // An array, bytes or a primitive have none of the class's rules on them, so they would pass unless an empty instance stood in.
    const isRecord = isObject(value) && !Array.isArray(value) && !ArrayBuffer.isView(value);
    if (isRecord) dropConstructorKeys(value);
    const entity: object = this.#transformer.plainToInstance(type, isRecord ? value : {}, transformOptions);
    const errors = await this.#validator.validate(entity, {
      forbidUnknownValues: false,
      ...this.options,
      validationError: { target: false, ...validationError },
    });
    if (!validationError?.value) dropParentValues(errors);
    if (errors.length > 0) throw await this.exceptionFactory(errors);
    if (!isRecord && !isAbsent) {
      const hasRules =
        this.#validator.getMetadataStorage().getTargetValidationMetadatas(type, "", true, false).length > 0;
      if (hasRules)
        throw exceptionFor(this.options.errorHttpStatusCode ?? 400, "Validation failed (object is expected)");
      return value;
    }
    if (transform) return entity;
    return whitelist && isRecord ? this.#transformer.instanceToPlain(entity, transformOptions) : value;
  }
}

/** class-transformer takes any `constructor` property for the value's class. */
function dropConstructorKeys(value: unknown): void {
  if (!isObject(value) || !(Array.isArray(value) || [Object.prototype, null].includes(Object.getPrototypeOf(value))))
    return;
  Reflect.deleteProperty(value, "constructor");
  for (const each of Object.values(value)) dropConstructorKeys(each);
}

/** A parent's value holds its valid properties too, which an `exceptionFactory` that sends its errors would echo. */
function dropParentValues(errors: ValidationError[]): void {
  for (const error of errors) {
    if (!error.children?.length) continue;
    delete error.value;
    dropParentValues(error.children);
  }
}

function failures(errors: ValidationError[], path: string): { path: string; property: string; messages: string[] }[] {
  return errors
    .slice(0, MOST_MESSAGES)
    .flatMap(({ property, constraints, children = [] }) => [
      ...failures(children, `${path}${property}.`),
      ...(constraints ? [{ path, property, messages: Object.values(constraints) }] : []),
    ])
    .slice(0, MOST_MESSAGES);
}

function convertPrimitive(value: unknown, { type, data, metatype }: ArgumentMetadata): unknown {
  if (!data || value === undefined || (type !== "param" && type !== "query")) return value;
  if (metatype === Boolean) return value === true || value === "true";
  if (metatype === Number) return Number(value);
  return metatype === String ? String(value) : value;
}
