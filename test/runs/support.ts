import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { encoder, generateDataset, inTraining, method, trainRun } from "arcgrad";
import { expect } from "vitest";
import { folderWith } from "../data/sample-files.js";

export const graph = generateDataset({ nodes: 24, edgesPerNode: 2, features: 4, classes: 2 });
export const common = { name: "toy", backend: "reference" };

/** Has dropout, running statistics and Adam's moments, which a checkpoint must all hold. */
export const toy = method({ steps: 6, width: 3 }, (graph, { width }) => {
  const encode = encoder("gcn", graph.feature, [width], { norm: "batch", dropout: 0.2 });
  const loss = (key) => encode(inTraining(graph, key)).sub(1).square().mean();
  return { modules: { encode }, loss, embedding: encode(graph) };
});

export const newFolder = () => join(folderWith({}), "run");

/** Every file's bytes, but for the two that state times. */
export const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => name !== "run.json" && name !== "report.html")
      .map((name) => [name, readFileSync(join(folder, name), "latin1")]),
  );

/** Settings that interrupt a run once it has made a step. */
export function stopAfter(last) {
  const signal = { aborted: false };
  return { signal, onStep: ({ step }) => (signal.aborted = step >= last) };
}

/** A run that is interrupted at every chance must leave the files of an unbroken one. */
export async function expectExactResumption(method, data, settings = {}) {
  const [whole, out] = [newFolder(), newFolder()];
  const unbroken = await trainRun(method, data, { ...common, ...settings, out: whole });
  let [resumed, interruptions] = [undefined, -1];
  for (; !resumed; interruptions++) {
    const own = { ...common, ...settings, ...stopAfter(0), out, resume: true };
    resumed = await trainRun(method, data, own).catch((error) => {
      expect(error.name, error.stack).toBe("InterruptedError");
    });
  }
  expect(interruptions).toBeGreaterThan(unbroken.losses.length / 2);
  expect(contentsOf(out)).toEqual(contentsOf(whole));
  expect(resumed.metric).toEqual(unbroken.metric);
  return unbroken;
}

const bin = fileURLToPath(new URL("../../bin/arcgrad.js", import.meta.url));

/** Starts the command in `cwd`, after the shell words of `before`. */
export function arcgrad(cwd, command, before = "") {
  const args = ["-c", `${before} exec "$@"`, "sh", process.execPath, bin, ...command.split(" ")];
  let child;
  const ended = new Promise((resolve) => {
    child = execFile("sh", args, { cwd }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
  return Object.assign(ended, { kill: (signal) => child.kill(signal) });
}
