import { type ConfigurableModuleAsyncOptions, type DynamicModule, Module } from "@dwex/core";
import { asyncOptionsProviders } from "@dwex/core/internal";
import { type SessionModuleOptions, SessionService } from "./session-service.ts";

/** Options of `SessionModule.forRootAsync`. A `useClass` or `useExisting` factory has the method `createSessionOptions`. */
export type SessionModuleAsyncOptions = ConfigurableModuleAsyncOptions<SessionModuleOptions, "createSessionOptions">;

const SESSION_OPTIONS = Symbol("SESSION_MODULE_OPTIONS");

/** Makes `SessionService` injectable in every module. */
export class SessionModule {
  /** Import it once. */
  static forRoot(options: SessionModuleOptions = {}): DynamicModule {
    return SessionModule.forRootAsync({ useFactory: () => options });
  }

  /** The same, with options that come from other providers. */
  static forRootAsync(options: SessionModuleAsyncOptions): DynamicModule {
    const useFactory = (ready: SessionModuleOptions): SessionService => new SessionService(ready);
    return {
      module: SessionModule,
      global: true,
      imports: options.imports ?? [],
      providers: [
        ...asyncOptionsProviders(SESSION_OPTIONS, options, "createSessionOptions"),
        { provide: SessionService, useFactory, inject: [SESSION_OPTIONS] },
      ],
      exports: [SessionService],
    };
  }
}
Module({})(SessionModule);
