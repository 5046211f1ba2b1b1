import { join } from "node:path";
import { promisify } from "node:util";
import { brotliCompress, gzip } from "node:zlib";

export interface BuiltFile {
  readonly name: string;
  readonly bytes: number;
  readonly brotli?: number | undefined;
}

const COMPRESSIBLE = /\.(html?|css|[cm]?js|json|map|webmanifest|svg|xml|txt|md|csv|wasm|ico|ttf|otf)$/i;
const SIBLING = /\.(br|gz|zst)$/;
/** Below this, compression saves less than its header costs. */
const SMALLEST = 256;

/** Writes .br and .gz beside each file that they make smaller. Every browser that reads zstd reads brotli too. */
export async function precompress(folder: string): Promise<BuiltFile[]> {
  const names = [...new Bun.Glob("**").scanSync({ cwd: folder, dot: true })]
    .filter((name) => !SIBLING.test(name))
    .sort();
  const files: BuiltFile[] = [];
  const waiting = names.entries();
  const work = async (): Promise<void> => {
    for (const [index, name] of waiting) files[index] = { name, ...(await compress(join(folder, name))) };
  };
  await Promise.all(Array.from({ length: navigator.hardwareConcurrency }, work));
  return files;
}

async function compress(path: string): Promise<Omit<BuiltFile, "name">> {
  const file = Bun.file(path);
  if (!COMPRESSIBLE.test(path) || file.size < SMALLEST) return { bytes: file.size };
  const content = await file.bytes();
  const keep = async (suffix: string, smaller: Uint8Array): Promise<number | undefined> =>
    smaller.length < content.length ? Bun.write(path + suffix, smaller) : undefined;
  await keep(".gz", await promisify(gzip)(content, { level: 9 }));
  return { bytes: content.length, brotli: await keep(".br", await promisify(brotliCompress)(content)) };
}
