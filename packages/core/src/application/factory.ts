import type { DynamicModule } from "../decorators/module.ts";
import type { Type } from "../language/types.ts";
import { Logger } from "../logger/logger.ts";
import { DwexApplication, type DwexApplicationOptions } from "./application.ts";
import { DwexApplicationContext, type DwexApplicationContextOptions } from "./application-context.ts";
import { type Assembly, assemble } from "./assembly.ts";

export type RootModule = Type | DynamicModule | Promise<Type | DynamicModule>;

/** Sets up logging, then assembles. Lines that were held back are written if that fails. */
export async function assembleWith(root: RootModule, options: DwexApplicationContextOptions): Promise<Assembly> {
  if (options.logger !== undefined) Logger.overrideLogger(options.logger);
  if (options.bufferLogs) Logger.attachBuffer();
  try {
    return await assemble(root);
  } catch (error) {
    Logger.flush();
    throw error;
  }
}

/** Makes apps. A wiring mistake rejects with a `DwexError` that lists every one, before any constructor has run. */
export const DwexFactory = {
  /** An HTTP app, with its providers constructed. */
  async create<App extends DwexApplication = DwexApplication>(
    root: RootModule,
    options: DwexApplicationOptions = {},
  ): Promise<App> {
    const workers = options.workers ? await import("./workers.ts") : undefined;
    if (options.workers && !workers?.isWorker()) {
      if (options.logger !== undefined) Logger.overrideLogger(options.logger);
      await workers?.supervise(options.workers);
    }
    const assembly = await assembleWith(root, options);
    const app = new DwexApplication(assembly, options);
    workers?.joinWorkers(app, assembly);
    return app as App;
  },

  /** An app without HTTP, with its start hooks run. */
  async createApplicationContext(
    root: RootModule,
    options: DwexApplicationContextOptions = {},
  ): Promise<DwexApplicationContext> {
    return new DwexApplicationContext(await assembleWith(root, options)).init();
  },
};
