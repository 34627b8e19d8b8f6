import { execFile } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { BackendError, tensor } from "arcgrad";
import { createNativeDevice } from "../../../src/backends/native/device.js";
import { evaluateOn } from "../../support/compare.js";

const root = fs.mkdtempSync(join(tmpdir(), "arcgrad-cache-"));
const filled = join(root, "filled");
const nearby = (path) => fileURLToPath(new URL(path, import.meta.url));
afterAll(() => fs.rmSync(root, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

async function runProcess(cache) {
  const command = [
    nearby("../../../node_modules/jiti/lib/jiti-cli.mjs"),
    nearby("sum-of-squares.ts"),
  ];
  const env = { ...process.env, ARCGRAD_CACHE: cache };
  const withoutUmask = ["-c", 'umask 0; exec "$@"', "sh", process.execPath, ...command];
  return (await promisify(execFile)("sh", withoutUmask, { env })).stdout.trim();
}

async function runHere(cache, environment = process.env) {
  vi.stubEnv("ARCGRAD_CACHE", cache);
  const total = tensor([1, 2, 3], ["item"]).square().sum();
  return (await evaluateOn(await createNativeDevice(environment), total)).item();
}

const filesIn = (cache) =>
  fs.readdirSync(join(cache, "native")).map((name) => join(cache, "native", name));

/** A copy has other paths, so this process has loaded none of its libraries. */
function copyOfFilled(name) {
  fs.cpSync(filled, join(root, name), { recursive: true });
  return join(root, name);
}

let printed;
beforeAll(async () => {
  printed = await Promise.all([runProcess(filled), runProcess(filled)]);
});

test("two processes fill one empty cache at once, and leave no drafts", () => {
  expect(printed).toEqual(["14", "14"]);
  expect(filesIn(filled).filter((path) => path.endsWith(".tmp"))).toEqual([]);
});

test("all that the cache makes is private, whatever the umask", () => {
  const names = ["", ...fs.readdirSync(filled, { recursive: true })];
  expect(names.filter((name) => fs.statSync(join(filled, name)).mode & 0o077)).toEqual([]);
});

test("libraries that others can write to are built again, and a build evicts", async () => {
  const cache = copyOfFilled("exposed");
  const libraries = filesIn(cache).filter((path) => path.endsWith(".so"));
  const old = join(cache, "native", `${"0".repeat(32)}.so`);
  fs.writeFileSync(old, "old");
  fs.utimesSync(old, 0, 0);
  // The runtime takes long to build.
  const kernels = libraries.find((path) => !fs.readFileSync(path).includes("arcgrad_"));
  fs.chmodSync(kernels, 0o666);
  vi.stubEnv("ARCGRAD_CACHE_MB", "0");
  expect(await runHere(cache)).toBe(14);
  expect([fs.statSync(kernels).mode & 0o077, fs.existsSync(old)]).toEqual([0, false]);
});

test("a full cache is only read", async () => {
  const cache = copyOfFilled("full");
  const stamps = () => filesIn(cache).map((path) => [path, fs.statSync(path).ino]);
  const before = stamps();
  expect(await runHere(cache)).toBe(14);
  expect(stamps()).toEqual(before);
});

const damages = {
  // The system's loader maps such a file, and the first touch of a missing page ends the process.
  truncated: (bytes) => bytes.subarray(0, bytes.length >> 2),
  overwritten: (bytes) => bytes.fill(0xcc, bytes.length >> 2, bytes.length >> 1),
};

test.each(Object.keys(damages))("%s libraries are built again", async (name) => {
  const cache = copyOfFilled(name);
  const libraries = filesIn(cache).filter((path) => path.endsWith(".so"));
  expect(libraries.length).toBeGreaterThan(1);
  for (const path of libraries) fs.writeFileSync(path, damages[name](fs.readFileSync(path)));
  expect(await runHere(cache)).toBe(14);
});

test("a cache that cannot be written says how to move it", async () => {
  const file = join(root, "file");
  fs.writeFileSync(file, "");
  await expect(runHere(file)).rejects.toThrow(/Cannot write the kernel cache.*ARCGRAD_CACHE/);
});

test("a missing compiler is named, with the way to get one", async () => {
  const opening = createNativeDevice({ CC: join(root, "no-compiler") });
  await expect(opening).rejects.toThrow(BackendError);
  await expect(opening).rejects.toThrow(
    /no C compiler.*no-compiler: not found.*Install gcc or clang/,
  );
});

test("a flag that the compiler rejects is quoted", async () => {
  const opening = createNativeDevice({ ...process.env, ARCGRAD_CFLAGS: "-mno-such-flag" });
  await expect(opening).rejects.toThrow(/-mno-such-flag/);
});
