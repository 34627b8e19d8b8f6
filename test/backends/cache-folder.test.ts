import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { cacheFolder, readCached } from "../../src/backends/cache-folder.js";
import { cacheLimitBytes, trimCache } from "../../src/backends/native/cache-eviction.js";

let root, warn;
beforeEach(() => {
  root = fs.mkdtempSync(join(tmpdir(), "arcgrad-trust-"));
  vi.stubEnv("XDG_CACHE_HOME", join(root, "home"));
  vi.stubEnv("TMPDIR", root);
  warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
});
afterEach(() => {
  vi.unstubAllEnvs();
  warn.mockRestore();
  fs.rmSync(root, { recursive: true });
});

function folder(name, mode = 0o755) {
  fs.mkdirSync(join(root, name), { recursive: true, mode: 0o755 });
  fs.chmodSync(join(root, name), mode);
  return join(root, name);
}

function file(name, contents = "", hoursOld = 0) {
  const path = join(root, name);
  fs.mkdirSync(dirname(path), { recursive: true, mode: 0o755 });
  fs.writeFileSync(path, contents, { mode: 0o600 });
  const time = new Date(Date.now() - hoursOld * 3600_000);
  for (const each of [path, dirname(path)]) fs.utimesSync(each, time, time);
  return path;
}

const link = (name, target) => fs.symlinkSync(target, join(root, name));

const exposures = {
  "the folder": () => folder("a/cache", 0o777),
  "the folder, by its group": () => folder("a/cache", 0o770),
  "the folder, though sticky": () => folder("a/cache", 0o1777),
  "an ancestor": () => folder("a", 0o777),
  "the kernels' folder": () => folder("a/cache/native", 0o777),
  "the probes' folder": () => folder("a/cache/compilers", 0o777),
  "a driver": () => fs.chmodSync(file("a/cache/swiftshader-1/libvulkan.so.1"), 0o666),
  "a link's target": () => link("a", folder("open", 0o777)),
  "a link on the way": () => {
    folder("open", 0o777);
    link("open/hop", folder("safe"));
    link("a", "open/hop/");
  },
};

test.each(Object.keys(exposures))("a cache is replaced if others can write to %s", (name) => {
  exposures[name]();
  vi.stubEnv("ARCGRAD_CACHE", join(root, "a/cache"));
  expect([cacheFolder(), cacheFolder()]).toEqual(Array(2).fill(join(root, "home/arcgrad")));
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/can write to.*Using.*ARCGRAD_CACHE/)]]);
});

test.runIf(process.geteuid() === 0)("what another user owns is not used", () => {
  fs.chownSync(folder("theirs"), 1234, 1234);
  expect(cacheFolder(join(root, "theirs/cache"))).toBe(join(root, "home/arcgrad"));
  expect(warn.mock.calls[0][0]).toMatch(/theirs belongs to another user/);
  fs.chownSync(file("library", "code"), 1234, 1234);
  expect(readCached(join(root, "library"))).toBeUndefined();
});

test("a sticky ancestor and a private link are accepted", () => {
  link("a", folder("sticky", 0o1777));
  expect(cacheFolder(join(root, "a/cache"))).toBe(join(root, "a/cache"));
  expect(warn).not.toHaveBeenCalled();
});

test("with the usual folder and the next one exposed too, a new one serves", () => {
  folder("home", 0o777);
  folder(`arcgrad-cache-${process.geteuid()}`, 0o777);
  const chosen = cacheFolder(folder("open", 0o777));
  expect([dirname(chosen), fs.statSync(chosen).mode & 0o777]).toEqual([root, 0o700]);
});

test("eviction takes the least recently used, their keys and stale drafts, and nothing else", () => {
  const library = (digit, hours) => file(`native/${digit.repeat(32)}.so`, "x".repeat(1000), hours);
  const key = (digit, name) => file(`native/${digit.repeat(32)}`, name.repeat(32), 99);
  const gone = [library("1", 5), library("2", 4), key("a", "1")];
  gone.push(
    file(`native/${randomUUID()}.tmp`, "", 99),
    file("unpacking-aB3dE9/libvulkan.so.1", "", 99),
  );
  const kept = [
    library("3", 9),
    library("4", 3),
    key("b", "3"),
    file(`native/${randomUUID()}.tmp`),
  ];
  const foreign = ["native/mine.so", "native/notes.tmp", "unpacking-photos/cat.jpg", "data/cora"];
  kept.push(...foreign.map((name) => file(name, "x".repeat(9000), 99)));
  readCached(kept[0]);
  trimCache(root, 3000);
  expect([...gone, ...kept].filter(fs.existsSync)).toEqual(kept);
  trimCache(root, 0);
  expect(kept.slice(0, 2).map(fs.existsSync)).toEqual([true, false]);
});

test("a limit that is no number is refused by name", () => {
  vi.stubEnv("ARCGRAD_CACHE_MB", "1GB");
  expect(cacheLimitBytes).toThrow(/ARCGRAD_CACHE_MB must be a number of megabytes, not "1GB"/);
});
