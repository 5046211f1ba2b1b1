import { afterEach } from "bun:test";
import { type DwexApplication, DwexFactory, Module, type ModuleMetadata } from "@dwex/core";

export const SECRET = "a secret that is long enough for every one of the HMAC algorithms.";

/** Gives a function that starts an app, which is closed after the test. Call it once in each file. */
export function appStarter() {
  const apps: DwexApplication[] = [];
  afterEach(() => Promise.all(apps.splice(0).map((app) => app.close())));
  return async (metadata: ModuleMetadata, options = {}) => {
    @Module(metadata)
    class AppModule {}
    const app = await DwexFactory.create(AppModule, { logger: false, ...options });
    apps.push(app);
    await app.init();
    return app;
  };
}
