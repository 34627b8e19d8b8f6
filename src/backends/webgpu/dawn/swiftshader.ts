/** The software Vulkan driver that npm can supply, inside the package @sparticuz/chromium. */
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { brotliDecompressSync } from "node:zlib";
import { BackendError } from "../../../ir/errors.js";
import { cacheFolder } from "../../cache-folder.js";

const LOADER = "libvulkan.so.1";
const MANIFEST = "vk_swiftshader_icd.json";
const needed = [LOADER, MANIFEST, "libvk_swiftshader.so"];

/** A library is unloaded when its handle is collected. */
const loaders: unknown[] = [];

function findArchive(): string | undefined {
  if (process.platform !== "linux" || process.arch !== "x64") return undefined;
  const folders = createRequire(import.meta.url).resolve.paths("@sparticuz/chromium") ?? [];
  const archives = folders.map((path) => join(path, "@sparticuz/chromium/bin/swiftshader.tar.br"));
  return archives.find((archive) => fs.existsSync(archive));
}

/** A tar file is blocks of 512 bytes: a header with a name and an octal size, then the contents. */
function* tarEntries(tar: Buffer): Generator<[name: string, contents: Buffer]> {
  for (let at = 0; at + 512 <= tar.length && tar[at] !== 0;) {
    const [name] = tar.toString("latin1", at, at + 100).split("\0");
    const size = parseInt(tar.toString("latin1", at + 124, at + 136), 8);
    yield [name, tar.subarray(at + 512, at + 512 + size)];
    at += 512 * (1 + Math.ceil(size / 512));
  }
}

/** Each file appears whole, by a rename, so several processes may unpack at once. */
function unpack(archive: Buffer, folder: string): void {
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const draft = fs.mkdtempSync(join(dirname(folder), "unpacking-"));
  try {
    for (const [name, contents] of tarEntries(brotliDecompressSync(archive))) {
      if (!needed.includes(name)) continue;
      fs.writeFileSync(join(draft, name), contents, { mode: 0o700 });
      fs.renameSync(join(draft, name), join(folder, name));
    }
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

/** Readies SwiftShader and gives the path of its driver manifest, or nothing if it is absent. */
export async function prepareSwiftShader(): Promise<string | undefined> {
  const path = findArchive();
  if (!path) return undefined;
  const archive = fs.readFileSync(path);
  const version = createHash("sha256").update(archive).digest("hex").slice(0, 16);
  const folder = join(cacheFolder(), `swiftshader-${version}`);
  try {
    if (!needed.every((name) => fs.existsSync(join(folder, name)))) unpack(archive, folder);
    // Dawn asks for the Vulkan loader by name, and gets this one unless another is loaded already.
    loaders.push((await import("koffi")).default.load(join(folder, LOADER)));
  } catch (error) {
    throw new BackendError(
      `SwiftShader cannot be set up in ${folder}: ${(error as Error).message}. ` +
        "Set ARCGRAD_CACHE to a folder that you can write to and run programs from.",
    );
  }
  return join(folder, MANIFEST);
}
