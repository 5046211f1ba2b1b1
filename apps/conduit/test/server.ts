import { join } from "node:path";
import { scratch } from "../../../test/support/scratch.ts";
import { freePort } from "../../../test/support/services.ts";
import { until } from "../../../test/support/until.ts";

export const APP = join(import.meta.dir, "..");

/** Conduit in a process of its own, as it is deployed. Use it with `await using`. */
export async function startServer(settings: Record<string, string> = {}, entry = "src/main.ts") {
  const env = { PATH: process.env.PATH, PORT: String(freePort()), SAMPLE_CONTENT: "false", ...settings };
  const dataDir = settings.DATA_DIR ?? scratch();
  const child = Bun.spawn([process.execPath, entry], {
    cwd: APP,
    env: { ...env, DATA_DIR: dataDir },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const server = {
    url: `http://127.0.0.1:${env.PORT}`,
    dataDir,
    output: "",
    async stop(signal: NodeJS.Signals = "SIGTERM") {
      child.kill(signal);
      await child.exited;
    },
    [Symbol.asyncDispose]: () => server.stop(),
  };
  const reading = [child.stdout, child.stderr].map(async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) server.output += text;
  });
  try {
    await until(async () => child.exitCode !== null || (await fetch(`${server.url}/api/health`)).ok, 45_000);
  } catch (error) {
    await server.stop("SIGKILL");
    throw error;
  }
  if (child.exitCode === null) return server;
  await Promise.all(reading);
  throw new Error(`Conduit ended with ${child.exitCode}:\n${server.output}`);
}
