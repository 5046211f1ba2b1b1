import { createClient } from "@dwex/contract";
import { Implement } from "@dwex/contract/server";
import { Controller, DwexFactory, Module } from "@dwex/core";

export function createApp(metadata, options = {}) {
  @Module(metadata)
  class AppModule {}
  return DwexFactory.create(AppModule, { logger: false, ...options });
}

/** One endpoint on a real socket, with a client for it. */
export async function serve(endpoint, handle, { decorators = [], limits, prepare, ...options } = {}) {
  @Controller()
  class Only {
    handle(input) {
      return handle(input);
    }
  }
  Reflect.decorate(
    [...decorators, Implement(endpoint, options)],
    Only.prototype,
    "handle",
    Object.getOwnPropertyDescriptor(Only.prototype, "handle"),
  );
  const app = await createApp({ controllers: [Only] }, { limits });
  prepare?.(app);
  await app.listen(0, "127.0.0.1");
  const url = await app.getUrl();
  const { call } = createClient({ call: endpoint }, { baseUrl: url });
  return { app, url, call, [Symbol.asyncDispose]: () => app.close() };
}
