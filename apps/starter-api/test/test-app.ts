import { ConfigService } from "@dwex/core";
import { Test } from "@dwex/testing";
import { AppModule } from "../src/app.module.ts";
import { setUp } from "../src/setup.ts";

/** The whole app on an empty database of its own, with no port. Use it with `await using`. */
export async function createTestApp() {
  const cleanup = new AsyncDisposableStack();
  const settings = { DATABASE_URL: ":memory:" };
  const module = await Test.createTestingModule({ imports: [AppModule] })
    .overrideProvider(ConfigService)
    .useValue(new ConfigService(settings))
    .compile();
  const app = cleanup.use(module.createDwexApplication({ logger: ["error"] }));
  setUp(app);
  return { fetch: app.fetch, [Symbol.asyncDispose]: () => cleanup.disposeAsync() };
}
