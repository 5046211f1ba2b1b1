import { freePort } from "../../../test/support/services.ts";
import { until } from "../../../test/support/until.ts";

/** Runs a command that serves an app, and waits for its first answer. Use it with `await using`. */
export async function runningApp(cmd: string[], cwd: string, env = {}, port = freePort()) {
  const { PATH, HOME } = process.env;
  // A group of its own, so that stopping it reaches the server behind `bun run`.
  const child = Bun.spawn(cmd, {
    cwd,
    env: { PATH, HOME, NO_COLOR: "1", PORT: String(port), ...env },
    stderr: "pipe",
    detached: true,
  });
  let output = "";
  const reading = [child.stdout, child.stderr].map(async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) output += text;
  });
  const url = `http://localhost:${port}`;
  const stop = async () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, "SIGTERM");
    await Promise.all([child.exited, ...reading]);
  };
  try {
    await until(async () => child.exitCode !== null || (await fetch(`${url}/api/health`)).ok, 90_000);
    if (child.exitCode !== null) throw new Error(`It exited with ${child.exitCode}.`);
  } catch (cause) {
    await stop();
    throw new Error(`${cmd.join(" ")} did not serve:\n${output}`, { cause });
  }
  return { url, port, output: () => output, stop, [Symbol.asyncDispose]: stop };
}
