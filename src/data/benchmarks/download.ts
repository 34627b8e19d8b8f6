import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join, posix } from "node:path";
import { cacheFolder } from "../../backends/cache-folder.js";
import { ArcgradError } from "../../ir/errors.js";
import { type Benchmark, type BenchmarkFile, BENCHMARKS } from "./benchmarks.js";
import { fetchBytes } from "./fetch-bytes.js";
import { fileError } from "../files/file-error.js";
import { readZip } from "../files/zip.js";

export { type Benchmark, BENCHMARKS };

export interface DownloadProgress {
  readonly file: string;
  /** Of all the files that the cache lacked, as they will be stored. */
  readonly doneBytes: number;
  readonly totalBytes: number;
}

export interface DownloadOptions {
  /** Each data set gets a folder in this one. */
  readonly cache?: string;
  /** A mirror, which must serve OWNER/REPOSITORY/COMMIT/PATH. */
  readonly baseUrl?: string;
  onProgress?(progress: DownloadProgress): void;
}

const UPSTREAM = "https://raw.githubusercontent.com";
const LARGEST_ARCHIVE = 64 << 20;

const defaultCache = (): string => join(cacheFolder(), "data");

/** Returns the folder to load. Only files that the cache lacks, or has damaged, are fetched. */
export async function downloadDataset(
  name: string,
  options: DownloadOptions = {},
): Promise<string> {
  const key = (text: string) => text.toLowerCase().replaceAll("_", "-");
  const benchmark = BENCHMARKS.find((candidate) => key(candidate.name) === key(name));
  if (benchmark) return downloadBenchmark(benchmark, options);
  const known = BENCHMARKS.map((candidate) => candidate.name).join(", ");
  throw new ArcgradError(`There is no data set "${name}" to download. Choose from: ${known}.`);
}

export async function downloadBenchmark(
  benchmark: Benchmark,
  options: DownloadOptions = {},
): Promise<string> {
  const { cache = defaultCache() } = options;
  const folder = join(cache, benchmark.name);
  const missing: BenchmarkFile[] = [];
  for (const file of benchmark.files) {
    const cached = await readFile(join(folder, file.name)).catch(() => undefined);
    if (!cached || checksumOf(cached) !== file.sha256) missing.push(file);
  }
  if (missing.length === 0) return folder;

  const contents = await fetchFiles(benchmark, missing, options);
  try {
    await store(cache, folder, contents);
  } catch (error) {
    const cause = `it cannot be written (${(error as Error).message})`;
    throw fileError(folder, cause, "Free some space, or choose another cache folder");
  }
  return folder;
}

const checksumOf = (bytes: Buffer) => createHash("sha256").update(bytes).digest("hex");

async function fetchFiles(
  { repository, commit }: Benchmark,
  files: readonly BenchmarkFile[],
  { baseUrl = UPSTREAM, onProgress }: DownloadOptions,
): Promise<Map<string, Buffer>> {
  const totalBytes = files.reduce((total, file) => total + file.bytes, 0);
  const archives = new Map<string, Buffer>();
  const contents = new Map<string, Buffer>();
  let finished = 0;
  for (const file of files) {
    const url = [baseUrl.replace(/\/$/, ""), repository, commit, file.path].join("/");
    const report = (bytes: number) => {
      const doneBytes = finished + Math.min(bytes, file.bytes);
      onProgress?.({ file: file.name, doneBytes, totalBytes });
    };
    const isZipped = file.path.endsWith(".zip");
    const fetched =
      archives.get(url) ?? (await fetchBytes(url, isZipped ? LARGEST_ARCHIVE : file.bytes, report));
    if (isZipped) archives.set(url, fetched);

    const content = isZipped ? memberOf(url, fetched, file.name) : fetched;
    if (checksumOf(content) !== file.sha256) {
      const cause = `${file.name} fails its SHA-256 checksum, so nothing was saved`;
      throw fileError(url, cause, "Try again, and check that no proxy changes the file");
    }
    contents.set(file.name, content);
    report(file.bytes);
    finished += file.bytes;
  }
  return contents;
}

function memberOf(url: string, archive: Buffer, name: string): Buffer {
  for (const [path, unpack] of readZip(url, archive)) {
    if (posix.basename(path) === name) return unpack();
  }
  throw fileError(url, `the archive lacks ${name}`, "Check the address of the mirror");
}

/** A new folder appears in one step, since part of one could load as a set without its labels. */
async function store(cache: string, folder: string, contents: Map<string, Buffer>): Promise<void> {
  await mkdir(cache, { recursive: true });
  const scratch = await mkdtemp(join(cache, ".partial-"));
  const staged = join(scratch, "files");
  try {
    await mkdir(staged);
    for (const [name, content] of contents) {
      await writeFile(join(staged, name), content, { flush: true });
    }
    await rename(staged, folder).catch(async (error: unknown) => {
      // The folder is being repaired, or another process has just made it.
      if (!existsSync(folder)) throw error;
      for (const name of contents.keys()) await rename(join(staged, name), join(folder, name));
    });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
