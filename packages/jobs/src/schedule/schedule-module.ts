import { type ConfigurableModuleAsyncOptions, type DynamicModule, Module, type Provider } from "@dwex/core";
import { asyncOptionsProviders, Container, Lifecycle } from "@dwex/core/internal";
import { COORDINATOR } from "../coordinator.ts";
import { SchedulerRegistry } from "./registry.ts";
import { type ScheduleModuleOptions, Scheduler } from "./scheduler.ts";

const OPTIONS = Symbol("SCHEDULE_MODULE_OPTIONS");

/** Runs the app's `@Cron`, `@Interval` and `@Timeout` methods, and makes `SchedulerRegistry` injectable everywhere. */
export class ScheduleModule {
  /** Import it once. */
  static forRoot(options: ScheduleModuleOptions = {}): DynamicModule {
    return moduleWith([{ provide: OPTIONS, useValue: options }]);
  }

  /** The same, with options that come from other providers. */
  static forRootAsync(
    options: ConfigurableModuleAsyncOptions<ScheduleModuleOptions, "createScheduleOptions">,
  ): DynamicModule {
    return moduleWith(asyncOptionsProviders(OPTIONS, options, "createScheduleOptions"), options.imports);
  }
}

Module({})(ScheduleModule);

function moduleWith(options: Provider[], imports: DynamicModule["imports"] = []): DynamicModule {
  const scheduler = {
    provide: Scheduler,
    useFactory: (...parts: ConstructorParameters<typeof Scheduler>) => new Scheduler(...parts),
    inject: [OPTIONS, SchedulerRegistry, Container, Lifecycle, COORDINATOR],
  };
  const providers = [...options, SchedulerRegistry, scheduler];
  return { module: ScheduleModule, global: true, imports, providers, exports: [SchedulerRegistry] };
}
