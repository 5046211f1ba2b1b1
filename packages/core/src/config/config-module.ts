import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type DynamicModule, Module } from "../decorators/module.ts";
import type { Provider } from "../decorators/provider.ts";
import { failure } from "../errors/dwex-error.ts";
import { type Any, listOf } from "../language/types.ts";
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

/** Holds the one `ConfigService` that `forRoot` makes, for every plain import of `ConfigModule` to pass on. */
class ConfigHostModule {}

const ROOT_CONFIG = Symbol("ROOT_CONFIG");

/** Provides `ConfigService`. Call `forRoot` once; elsewhere import the class itself, or set `isGlobal`. */
export class ConfigModule {
  /** Reads the environment and checks it, before any provider is constructed. */
  static async forRoot(options: ConfigModuleOptions = {}): Promise<DynamicModule> {
    const variables = await readVariables(options);
    const checked = await check(variables, options);
    // Factories and other libraries read process.env themselves.
    for (const [name, value] of Object.entries({ ...variables, ...checked })) {
      if (["string", "number", "boolean"].includes(typeof value)) process.env[name] ??= String(value);
    }
    const values: Record<string, unknown> = { ...checked };
    const named: Provider[] = [];
    for (const factory of options.load ?? []) {
      const [namespace, settings] = [namespaces.get(factory), await factory()];
      Object.assign(values, namespace ? { [namespace]: settings } : settings);
      if (namespace) named.push({ provide: (factory as Namespaced<ConfigFactory>).KEY, useValue: settings });
    }
    const useFactory = (): ConfigService => new ConfigService({ ...values }, options.skipProcessEnv ? {} : process.env);
    const host = {
      module: ConfigHostModule,
      global: true,
      providers: [{ provide: ROOT_CONFIG, useFactory }],
      exports: [ROOT_CONFIG],
    };
    return { module: ConfigModule, global: options.isGlobal, imports: [host], providers: named, exports: named };
  }

  /** Adds one factory's settings, for the module that imports the result. */
  static forFeature(factory: ConfigFactory<object>): DynamicModule {
    const namespace = namespaces.get(factory);
    const provider = {
      provide: (factory as Partial<Namespaced<ConfigFactory>>).KEY ?? Symbol("FEATURE_CONFIG"),
      inject: [ConfigService],
      async useFactory(config: ConfigService): Promise<object> {
        const settings = await factory();
        for (const [name, value] of Object.entries(namespace ? { [namespace]: settings } : settings))
          config.set(name, value);
        return settings;
      },
    };
    return { module: ConfigModule, providers: [provider], exports: [provider] };
  }
}

Module({})(ConfigHostModule);
Module({
  providers: [
    {
      provide: ConfigService,
      inject: [{ token: ROOT_CONFIG, optional: true }],
      useFactory: (root?: ConfigService) => root ?? new ConfigService(),
    },
  ],
  exports: [ConfigService],
})(ConfigModule);

async function readVariables({
  ignoreEnvFile,
  envFilePath = ".env",
  expandVariables: expands,
}: ConfigModuleOptions): Promise<Variables> {
  const fromFiles = ignoreEnvFile ? {} : await readEnvFiles(listOf(envFilePath));
  return { ...(expands ? expandVariables(fromFiles, process.env) : fromFiles), ...process.env };
}

async function check(
  variables: Variables,
  { validate, validationSchema }: ConfigModuleOptions,
): Promise<Record<string, unknown>> {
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
  return (await enforce(validationSchema, variables, refuse)) as Record<string, unknown>;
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
