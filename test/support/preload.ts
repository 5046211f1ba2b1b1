import { afterAll, setDefaultTimeout } from "bun:test";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

// Nothing here is timed, so a busy machine should make the tests slow and not red.
setDefaultTimeout(60_000);

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "dwex-test-")));
process.env.TEST_SCRATCH = scratch;
afterAll(() => rmSync(scratch, { recursive: true, force: true }));
