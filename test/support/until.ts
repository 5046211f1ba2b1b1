/** Polls until `check` gives something truthy without throwing, and gives that. */
export async function until<T>(check: () => T | Promise<T>, timeout = 15_000): Promise<T> {
  const deadline = performance.now() + timeout;
  let cause: unknown;
  do {
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
    await Bun.sleep(15);
  } while (performance.now() < deadline);
  throw new Error(`Still not so after ${timeout} ms: ${check}`, { cause });
}
