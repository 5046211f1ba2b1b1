import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type DynamicModule, Module } from "../decorators/module.ts";
import type { Provider } from "../decorators/provider.ts";
import { failure } from "../errors/dwex-error.ts";
import { Container } from "../injector/container.ts";
import { after, type Eventual } from "../language/eventual.ts";
import { type Any, listOf, remember } from "../language/types.ts";
import { enforce, issuePath } from "../validation/schema.ts";
import { ConfigService } from "./config-service.ts";
import { expandVariables, readEnvFiles } from "./env-file.ts";

type Variables = Record<string, string | undefined>;

/** Makes settings, usually from `process.env`. */
export type ConfigFactory<T extends object = Record<string, Any>> = () => T | Promise<T>;

/** What a factory from `registerAs` makes: the type to inject its `KEY` as. */
export type ConfigType<Factory extends (...args: never[]) => unknown> = Awaited<ReturnType<Factory>>;

type Namespaced<Factory> = Factory & {
  /** The token that injects these settings. */
  readonly KEY: string;
  /** These settings as the argument of another module's `registerAsync`. */
  asProvider(): { imports: DynamicModule[]; inject: string[]; useFactory: (config: Any) => Any };
};

/** Options of `ConfigModule.forRoot`. */
export interface ConfigModuleOptions {
  /** Let every module inject `ConfigService`. */
  isGlobal?: boolean;
  /** ".env" by default. The environment wins over a file, and an earlier file over a later one. */
  envFilePath?: string | string[];
  ignoreEnvFile?: boolean;
  /** Any Standard Schema. Its output becomes the settings, and every variable that fails is reported at once. */
  validationSchema?: StandardSchemaV1;
  /** The same as a function, which throws to refuse. */
  validate?: (variables: Record<string, Any>) => Record<string, Any> | Promise<Record<string, Any>>;
  /** `false` checks the files' variables alone, without the environment's. */
  validatePredefined?: boolean;
  /** Factories whose settings are added. */
  load?: ConfigFactory[];
  /** Fill in `${NAME}` in env files. */
  expandVariables?: boolean;
  /** Do not look in `process.env` for a name that the schema and the factories do not give. */
  skipProcessEnv?: boolean;
  /** Settings are read once in any case. */
  cache?: boolean;
}

const namespaces = new WeakMap<object, string>();

/** Puts a factory's settings under a name, and makes them injectable as a whole. */
export function registerAs<Factory extends ConfigFactory<object>>(
  namespace: string,
  factory: Factory,
): Namespaced<Factory> {
  const KEY = `CONFIGURATION(${namespace})`;
  namespaces.set(factory, namespace);
  const asProvider = () => ({
    imports: [ConfigModule.forFeature(factory)],
    inject: [KEY],
    useFactory: (config: unknown) => config,
  });
  return Object.assign(factory, { KEY, asProvider });
}

/** Global, so that the settings of `forRoot` are in place before any module that imports `ConfigModule` is made. */
class ConfigHostModule {}

const LOADED = Symbol("CONFIG_LOADED");
const services = new WeakMap<Container, ConfigService>();

/** An app has one `ConfigService`, which each `forRoot` and `forFeature` adds to. */
function serviceWith(container: Container, settings: object = {}): ConfigService {
  const service = remember(services, container, () => new ConfigService());
  for (const [path, value] of Object.entries(settings)) service.set(path, value);
  return service;
}

function underNamespace(factory: object, settings: object): object {
  const namespace = namespaces.get(factory);
  return namespace ? { [namespace]: settings } : settings;
}

/** Provides `ConfigService`. Call `forRoot` once; elsewhere import the class itself, or set `isGlobal`. */
export class ConfigModule {
  /** Reads the environment and checks it, before any provider is constructed. */
  static async forRoot(options: ConfigModuleOptions = {}): Promise<DynamicModule> {
    // Nothing is awaited before process.env is filled, since the next entry of `imports` may read it.
    const fromFiles = readVariables(options);
    const variables = options.validatePredefined === false ? fromFiles : { ...fromFiles, ...process.env };
    const values: object = await after(check(variables, options), (checked) => {
      for (const [name, value] of Object.entries({ ...checked, ...fromFiles })) {
        if (["string", "number", "boolean"].includes(typeof value)) process.env[name] ??= String(value);
      }
      return { ...checked };
    });
    const named: Provider[] = [];
    for (const factory of options.load ?? []) {
      const settings = await factory();
      Object.assign(values, underNamespace(factory, settings));
      if ("KEY" in factory) named.push({ provide: factory.KEY as string, useValue: settings });
    }
    const useFactory = (container: Container): ConfigService => {
      const service = serviceWith(container, values);
      if (options.skipProcessEnv) service.ignoreEnvironment();
      return service;
    };
    const providers = [{ provide: LOADED, useFactory, inject: [Container] }];
    const host = { module: ConfigHostModule, global: true, providers, exports: [LOADED] };
    return { module: ConfigModule, global: options.isGlobal, imports: [host], providers: named, exports: named };
  }

  /** Adds one factory's settings, for the module that imports the result. */
  static forFeature(factory: ConfigFactory<object>): DynamicModule {
    const provide = "KEY" in factory ? (factory.KEY as string) : Symbol("FEATURE_CONFIG");
    const own = { provide, useFactory: () => factory() };
    const service = {
      provide: ConfigService,
      inject: [Container, provide, { token: LOADED, optional: true }],
      useFactory: (container: Container, settings: object) => serviceWith(container, underNamespace(factory, settings)),
    };
    return { module: ConfigModule, providers: [own, service], exports: [own] };
  }
}

Module({})(ConfigHostModule);
Module({
  providers: [
    {
      provide: ConfigService,
      inject: [Container, { token: LOADED, optional: true }],
      useFactory: (container: Container) => serviceWith(container),
    },
  ],
  exports: [ConfigService],
})(ConfigModule);

function readVariables({
  ignoreEnvFile,
  envFilePath = ".env",
  expandVariables: expands,
}: ConfigModuleOptions): Variables {
  const fromFiles = ignoreEnvFile ? {} : readEnvFiles(listOf(envFilePath));
  return expands ? expandVariables(fromFiles, process.env) : fromFiles;
}

function check(variables: Variables, { validate, validationSchema }: ConfigModuleOptions): Eventual<object> {
  if (validate) return validate(variables);
  if (!validationSchema) return {};
  const refuse = (issues: readonly StandardSchemaV1.Issue[]): Error =>
    failure(
      "DWEX_INVALID_CONFIG",
      "The environment does not fit its schema:",
      ...issues.map((issue) => `  - ${describe(issue, variables)}`),
      "",
      "Solution: Set these variables in the environment or in .env.",
    );
  return enforce(validationSchema, variables, refuse) as Eventual<object>;
}

/** Schema libraries quote the value that they refuse, and any variable may be a secret. */
function describe(issue: StandardSchemaV1.Issue, variables: Variables): string {
  const name = issuePath(issue);
  if (name && !name.includes(".") && variables[name] === undefined) return `${name}: not set`;
  const own = variables[name.split(".")[0] as string];
  const secrets = (
    own === undefined ? Object.values(variables).filter((value) => value && value.length > 3) : [own]
  ) as string[];
  // The value may have been trimmed, split or converted by then, so whatever is said to have been received goes too.
  const withoutInput = issue.message.replace(/(,| but|:)? received.*$/is, "");
  const message = secrets
    .filter(Boolean)
    .reduce(
      (text, secret) => text.replace(new RegExp(`(?<!\\w)${RegExp.escape(secret)}(?!\\w)`, "g"), "***"),
      withoutInput,
    );
  return name ? `${name}: ${message}` : message;
}
