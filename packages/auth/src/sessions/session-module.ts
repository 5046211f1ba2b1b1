import { type ConfigurableModuleAsyncOptions, type DynamicModule, Module } from "@dwex/core";
import { asyncOptionsProviders } from "@dwex/core/internal";
import { type SessionModuleOptions, SessionService } from "./session-service.ts";

const SESSION_OPTIONS = Symbol("SESSION_MODULE_OPTIONS");

/** Makes `SessionService` injectable in every module. */
export class SessionModule {
  static forRoot(options: SessionModuleOptions = {}): DynamicModule {
    return SessionModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: ConfigurableModuleAsyncOptions<SessionModuleOptions>): DynamicModule {
    const useFactory = (ready: SessionModuleOptions): SessionService => new SessionService(ready);
    return {
      module: SessionModule,
      global: true,
      imports: options.imports ?? [],
      providers: [
        ...asyncOptionsProviders(SESSION_OPTIONS, options),
        { provide: SessionService, useFactory, inject: [SESSION_OPTIONS] },
      ],
      exports: [SessionService],
    };
  }
}
Module({})(SessionModule);
