import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { generateDataset } from "arcgrad";
import { compile } from "arcgrad/aot";
import { afterAll } from "vitest";

export const root = fileURLToPath(new URL("../../", import.meta.url));

export const datasetOf = (nodes, features = 6) =>
  generateDataset({ nodes, features, edgesPerNode: 2, seed: nodes });

/** Makes folders outside the project, which last until the calling file's tests are over. */
export function workspace() {
  const top = mkdtempSync(join(tmpdir(), "arcgrad-bundle-"));
  afterAll(() => rmSync(top, { recursive: true }));
  const newFolder = () => mkdtempSync(join(top, "x"));
  async function bundleOf(source, settings = {}) {
    const { out = newFolder() } = settings;
    const report = await compile(source, { target: "wasm", ...settings, out });
    // Required, so that Node loads it as it is, without the test runner's transforms.
    const load = (options) => createRequire(import.meta.url)(join(out, "index.js")).load(options);
    return { ...report, out, load: (options) => load({ threads: 1, ...options }) };
  }
  return { top, newFolder, bundleOf };
}

export function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true }).sort();
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return new Map(files.map((name) => [name, readFileSync(join(folder, name))]));
}

export const run = (cwd, program, args, env = {}) =>
  new Promise((resolve) => {
    execFile(
      program,
      args,
      { cwd, env: { ...process.env, ...env }, maxBuffer: Infinity },
      (error, stdout, stderr) =>
        resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });

export const arcgrad = (cwd, command) =>
  run(cwd, process.execPath, [`${root}bin/arcgrad.js`, ...command.split(" ")]);
