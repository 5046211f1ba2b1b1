import {
  APP_GUARD,
  type ConfigurableModuleAsyncOptions,
  type DynamicModule,
  Module,
  ModuleRef,
  type Provider,
} from "@dwex/core";
import { asyncOptionsProviders, Container, invalidOption } from "@dwex/core/internal";
import { PasswordService } from "../passwords/password-service.ts";
import { Gate } from "./gate.ts";
import type { AuthModuleOptions } from "./options.ts";
import { RuleBook } from "./rule-book.ts";
import { SECURITY_DESCRIBER, securityDescriber } from "./security-description.ts";

/** Options of `AuthModule.forRootAsync`. */
export interface AuthModuleAsyncOptions
  extends ConfigurableModuleAsyncOptions<Omit<AuthModuleOptions, "denyByDefault">> {
  /** It stands beside the factory, since it decides which providers the module has. */
  denyByDefault?: boolean;
}

const AUTH_OPTIONS = Symbol("AUTH_MODULE_OPTIONS");

/** Enforces `@Auth`, `@Roles`, `@Permissions` and `@Policy`, and makes `PasswordService` injectable everywhere. */
export class AuthModule {
  static forRoot(options: AuthModuleOptions = {}): DynamicModule {
    return AuthModule.forRootAsync({ denyByDefault: options.denyByDefault, useFactory: () => options });
  }

  static forRootAsync(options: AuthModuleAsyncOptions): DynamicModule {
    const { denyByDefault = false, imports = [] } = options;
    const ruleBook = (ready: AuthModuleOptions, container: Container, moduleRef: ModuleRef): RuleBook => {
      if (ready.denyByDefault && !denyByDefault) {
        throw invalidOption("denyByDefault, as the result of a factory,", true, "it beside useFactory instead");
      }
      return new RuleBook({ ...ready, denyByDefault }, container, moduleRef);
    };
    const providers: Provider[] = [
      ...asyncOptionsProviders(AUTH_OPTIONS, options),
      { provide: RuleBook, useFactory: ruleBook, inject: [AUTH_OPTIONS, Container, ModuleRef] },
      { provide: Gate, useFactory: (ready, rules) => new Gate(ready, rules), inject: [AUTH_OPTIONS, RuleBook] },
      { provide: SECURITY_DESCRIBER, useFactory: securityDescriber, inject: [RuleBook] },
      { provide: PasswordService, useFactory: (ready) => new PasswordService(ready.passwords), inject: [AUTH_OPTIONS] },
      ...(denyByDefault ? [{ provide: APP_GUARD, useExisting: Gate }] : []),
    ];
    return {
      module: AuthModule,
      global: true,
      imports,
      providers,
      exports: [Gate, PasswordService, SECURITY_DESCRIBER],
    };
  }
}
Module({})(AuthModule);
