import { mkdir, readdir, rename, rm, utimes } from "node:fs/promises";
import { dirname, join, relative, sep } from "node:path";
import { Logger } from "../logger/logger.ts";
import { realPathWithin, statOf, versionOf } from "./disk.ts";
import { mayBeFingerprinted } from "./fingerprint.ts";
import { isHidden } from "./url-path.ts";

export interface ArchiveSettings {
  readonly root: string;
  readonly indexPath: string;
  readonly path: string;
  readonly maxAge: number;
  readonly maxSize: number;
}

/** One path to a line: the files of the build that was live when the archive was last brought up to date. */
const LIVE_LIST = ".dwex-live";
const POLL_MS = 1000;
const PRUNE_MS = 60 * 60 * 1000;
const logger = new Logger("ServeStatic");

/**
 * Copies each build's fingerprinted files to a folder that outlives it. They are copied while the build is live,
 * because afterwards they are gone; a copy's modification time is when it left the build.
 */
export class BuildArchive {
  #timer: Timer | undefined;
  #working: Promise<void> | undefined;

  constructor(private readonly settings: ArchiveSettings) {}

  async start(): Promise<void> {
    const build = (): string => versionOf(statOf(this.settings.indexPath));
    let [seen, updatedAt, isSettled] = [build(), Date.now(), true];
    await this.#update();
    this.#timer = setInterval(() => {
      const now = build();
      if (this.#working || (now === seen && isSettled && Date.now() - updatedAt < PRUNE_MS)) return;
      // A deploy may write the index before its chunks, so a change is followed by one more look.
      [seen, updatedAt, isSettled] = [now, Date.now(), now === seen];
      this.#working = this.#update().finally(() => {
        this.#working = undefined;
      });
    }, POLL_MS).unref();
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    await this.#working;
  }

  async #update(): Promise<void> {
    const { root, path } = this.settings;
    try {
      await mkdir(path, { recursive: true });
      const live = new Set((await fingerprintedIn(root)).filter((name) => realPathWithin(root, root + name)));
      const list = Bun.file(join(path, LIVE_LIST));
      const before = (await list.exists()) ? (await list.text()).split("\n") : [];
      for (const name of live) if (!statOf(path + name)) await writeWhole(path + name, Bun.file(root + name));
      const kept = await fingerprintedIn(path);
      const retired = kept.filter((name) => !live.has(name));
      const justRetired = new Set(before).intersection(new Set(retired));
      for (const name of justRetired) await utimes(path + name, new Date(), new Date());
      await writeWhole(join(path, LIVE_LIST), [...live].join("\n"));
      await this.#prune(retired);
    } catch (error) {
      logger.warn(`Earlier builds could not be kept in ${path}: ${(error as Error).message}`);
    }
  }

  async #prune(retired: readonly string[]): Promise<void> {
    const { path, maxAge, maxSize } = this.settings;
    const files = retired.map((name) => ({
      name,
      size: statOf(path + name)?.size ?? 0,
      since: statOf(path + name)?.mtimeMs ?? 0,
    }));
    let total = 0;
    for (const { name, size, since } of files.sort((a, b) => b.since - a.since)) {
      total += size;
      if (total > maxSize || Date.now() - since > maxAge) await rm(path + name, { force: true });
    }
  }
}

async function fingerprintedIn(folder: string): Promise<string[]> {
  const entries = statOf(folder) ? await readdir(folder, { recursive: true, withFileTypes: true }) : [];
  return entries
    .filter((entry) => !entry.isDirectory())
    .map((entry) => `/${relative(folder, join(entry.parentPath, entry.name)).replaceAll(sep, "/")}`)
    .filter((name) => isKept(name) && statOf(folder + name)?.isFile());
}

/** Pages are never kept: an old one would bring back the old app. */
export function isKept(name: string): boolean {
  return mayBeFingerprinted(name) && !isHidden(name) && !/\.html?(\.|$)/i.test(name);
}

/** By way of a hidden name, so that neither a request nor another instance ever sees half a file. */
async function writeWhole(path: string, content: Blob | string): Promise<void> {
  const partial = join(dirname(path), `.${crypto.randomUUID()}`);
  try {
    await Bun.write(partial, typeof content === "string" ? content : await content.bytes());
    await rename(partial, path);
  } finally {
    await rm(partial, { force: true });
  }
}
