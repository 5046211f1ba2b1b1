import { existsSync, type FSWatcher, readdirSync, readFileSync, statSync, watch } from "node:fs";
import { dirname, join } from "node:path";

/** Editors and formatters write a file in several steps. */
const QUIET_MS = 40;

/** Reports files whose content has changed. Folders are watched, since editors save by replacing the file. */
export class Watcher implements Disposable {
  readonly #watchers = new Map<string, FSWatcher>();
  readonly #files = new Set<string>();
  readonly #contents = new Map<string, unknown>();
  readonly #touched = new Set<string>();
  #timer: Timer | undefined;

  constructor(private readonly onChange: (paths: string[]) => void) {}

  addFile(path: string): void {
    if (!this.#files.has(path)) this.#contents.set(path, contentOf(path));
    this.#files.add(path);
    this.#watch(dirname(path), false, (each) => this.#files.has(each));
  }

  /** The folder may come later, or be replaced. */
  addTree(folder: string, matters: (path: string) => boolean = () => true): void {
    const open = (): void => {
      const key = `${folder}/**`;
      this.#watchers.get(key)?.close();
      this.#watchers.delete(key);
      this.#watch(folder, true, matters, key);
    };
    const isReplaced = (path: string): boolean => {
      if (path === folder) open();
      return path === folder;
    };
    open();
    for (const name of existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: "utf8" }) : []) {
      if (matters(join(folder, name))) this.#contents.set(join(folder, name), contentOf(join(folder, name)));
    }
    this.#watch(dirname(folder), false, isReplaced, `${folder}/..`);
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    for (const watcher of this.#watchers.values()) watcher.close();
  }

  #watch(folder: string, recursive: boolean, matters: (path: string) => boolean, key = folder): void {
    if (this.#watchers.has(key) || !statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return;
    const watcher = watch(folder, { recursive }, (_, name) => {
      if (!name || !matters(join(folder, name))) return;
      this.#touched.add(join(folder, name));
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#report(), QUIET_MS);
    });
    this.#watchers.set(
      key,
      watcher.on("error", (error) => console.warn(`${folder} cannot be watched: ${error.message}`)),
    );
  }

  /** An app that writes the same file at each start would otherwise restart for ever. */
  #report(): void {
    const changed = [...this.#touched].filter((path) => {
      const [before, now] = [this.#contents.get(path), contentOf(path)];
      this.#contents.set(path, now);
      return now !== before;
    });
    this.#touched.clear();
    if (changed.length > 0) this.onChange(changed);
  }
}

function contentOf(path: string): unknown {
  try {
    const stats = statSync(path);
    return stats.isFile() ? Bun.hash(readFileSync(path)) : stats.mtimeMs;
  } catch {
    return "missing";
  }
}
