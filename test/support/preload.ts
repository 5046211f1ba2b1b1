import { afterAll, setDefaultTimeout } from "bun:test";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

// Nothing here is timed, so a busy machine should make the tests slow and not red. Bun forgets the setting after
// each file and bunfig.toml has no key for it, so it is set again as each one loads.
Bun.plugin({
  name: "test-timeout",
  setup(build) {
    build.onLoad({ filter: /\.test\.tsx?$/ }, async ({ path }) => {
      setDefaultTimeout(60_000);
      return { contents: await Bun.file(path).text(), loader: path.endsWith("x") ? "tsx" : "ts" };
    });
  },
});

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "dwex-test-")));
process.env.TEST_SCRATCH = scratch;
afterAll(() => rmSync(scratch, { recursive: true, force: true }), 300_000);
