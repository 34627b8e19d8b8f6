import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as programs from "./programs.js";
import { arcgrad, filesIn, root, workspace } from "./support.js";

const { bundleOf, newFolder, top } = workspace();
const small = { only: ["embed"] };

describe("a bundle's folder", () => {
  test.for(["webgpu", "native", "wasm"])("for %s names no path and no import", async (target) => {
    const files = filesIn((await bundleOf(programs, { ...small, target })).out);
    const text = Buffer.concat([...files.values()]).toString();
    for (const path of [root, top, process.cwd()]) expect(text).not.toContain(path);
    const code = `${files.get("index.js")}${files.get("runtime.js")}`;
    const imports = [...code.matchAll(/\b(?:from|import\()\s*["`]([\w:./-]+)["`]/g)].map(
      (x) => x[1],
    );
    const allowed =
      target === "native" ? /^(\.\/runtime\.js|node:\w+|koffi)$/ : /^\.\/runtime\.js$/;
    expect(imports.filter((name) => !allowed.test(name))).toEqual([]);
    expect(code).not.toMatch(/\beval\(|\bFunction\(/);
  });

  test("has the same bytes from the command line as from a process that has done other work", async () => {
    const cwd = newFolder();
    const { code, stdout, stderr } = await arcgrad(
      cwd,
      "compile dgi --set widths=8 --out a --json",
    );
    expect(code, stderr).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      target: "webgpu",
      programs: ["embed", "step", "train"],
    });
    const { out } = await bundleOf("dgi", { target: "webgpu", options: { widths: [8] } });
    const asText = (folder) =>
      [...filesIn(folder)].map(([name, x]) => [name, x.toString("latin1")]);
    expect(asText(out)).toEqual(asText(join(cwd, "a")));
  });

  test("is replaced without its old kernels, and keeps the user's files", async () => {
    const { out } = await bundleOf(programs, small);
    writeFileSync(join(out, "notes.txt"), "mine");
    const { files } = await bundleOf(programs, { ...small, out, target: "webgpu" });
    expect([...filesIn(out).keys()]).toEqual([...files, "notes.txt"].sort());
  });

  test("is left alone if its weights were changed, or a file of the user is in the way", async () => {
    const { out } = await bundleOf(programs, small);
    writeFileSync(join(out, "Makefile"), "mine");
    const native = bundleOf(programs, { ...small, out, target: "native" });
    await expect(native).rejects.toThrow("Makefile is not the bundle's own");
    writeFileSync(join(out, "weights.safetensors"), "trained");
    const before = filesIn(out);
    await expect(bundleOf(programs, { out })).rejects.toThrow("weights.safetensors was changed");
    expect(filesIn(out)).toEqual(before);
  });

  test.for(["index.js", "manifest.json"])("is never a folder with another %s", async (name) => {
    const out = newFolder();
    writeFileSync(join(out, name), "{}");
    await expect(bundleOf(programs, { out })).rejects.toThrow("neither empty nor a bundle");
    expect([...filesIn(out).keys()]).toEqual([name]);
  });

  test("is not made when the command is wrong", async () => {
    const cwd = newFolder();
    mkdirSync(join(cwd, "dgi"));
    const { code, stderr } = await arcgrad(cwd, "compile dgi --out a --target wasm --spirv");
    expect([code, existsSync(join(cwd, "a"))]).toEqual([2, false]);
    expect(stderr).toContain("--spirv needs the target webgpu");
  });
});
