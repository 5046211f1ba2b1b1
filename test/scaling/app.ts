import { afterAll } from "bun:test";
import { DwexFactory, Logger, Module } from "../../packages/core/src/index.ts";

/** The warnings and errors since the last app was made. */
export const logged: string[] = [];

const record = (message: unknown) => void logged.push(String(message));

/** An app of one module, listening on a free port. Use it with `await using`. */
export async function startApp(metadata, { prepare = (_app) => {}, ...options } = {}) {
  class AppModule {}
  Module(metadata)(AppModule);
  logged.length = 0;
  const app = await DwexFactory.create(AppModule, { logger: { log() {}, warn: record, error: record }, ...options });
  try {
    prepare(app);
    await app.listen(0, "127.0.0.1");
  } catch (error) {
    await app.close();
    throw error;
  }
  return Object.assign(app, { url: await app.getUrl() });
}

/** The logger is the process's, and other test files share it. */
export function restoreLogger() {
  afterAll(() => Logger.overrideLogger(true));
}

/** What a promise rejects with. */
export function failureOf(promise: Promise<unknown>) {
  return promise.then(
    () => Promise.reject(new Error("It did not fail")),
    (error) => error,
  );
}
