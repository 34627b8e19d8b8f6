import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { toDense } from "../../../src/graph/matrix.js";
import { root, run } from "../support.js";

/** The layer prints its findings among the program's lines. */
export const VALIDATION = {
  VK_INSTANCE_LAYERS: "VK_LAYER_KHRONOS_validation",
  VK_LAYER_ENABLES: [
    "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT",
    "VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT",
  ].join(":"),
  VK_KHRONOS_VALIDATION_REPORT_FLAGS: "error,warn,perf",
};

export const onDriver = (manifest) => ({
  VK_ICD_FILENAMES: manifest,
  VK_DRIVER_FILES: manifest,
  VK_LOADER_LAYERS_DISABLE: "~implicit~",
  ARCGRAD_ADAPTER: "",
});

const STAND_IN = `${root}test/aot/vulkan/discrete-gpu.c`;
const wrapped = readFileSync(STAND_IN, "utf8").match(/(?<=^WRAP\(\w+, )\w+/gm);
export const AS_DISCRETE_GPU = [STAND_IN, ...wrapped.map((name) => `-Wl,--wrap=${name}`)];

/** Builds the bundle and a program with it, and gives a function that runs that for its lines. */
export async function build({ out, target }, sources, cflags = "-O0") {
  async function succeed(program, args, env) {
    const { code, stdout, stderr } = await run(out, program, args, env);
    expect(code, stdout + stderr).toBe(0);
    return { lines: stdout.trimEnd().split("\n"), stderr };
  }
  await succeed("make", [`CFLAGS=${cflags}`]);
  const library = target === "vulkan" ? "-lvulkan" : "-pthread";
  await succeed("cc", ["-I.", ...sources, "libmodel.a", library, "-lm"]);
  return (args, env) => succeed("./a.out", args, env);
}

/** As trainer.c reads it. */
export function writeGraph(folder, name, graph) {
  const { source, target, graphs = 0, graphOfNode, edgeFeatures } = graph;
  const { rows, columns, values } = toDense(graph.features);
  const counts = Int32Array.of(rows, columns, source.length, graphs, edgeFeatures?.columns ?? 0);
  const arrays = [counts, values, source, target, graphOfNode, edgeFeatures?.values];
  const bytes = arrays.flatMap((x) => (x ? Buffer.from(x.buffer, x.byteOffset, x.byteLength) : []));
  writeFileSync(join(folder, name), Buffer.concat(bytes));
  return join(folder, name);
}

/** Text must be equal, and a list of numbers near for its scale. Gives the greatest difference. */
export function expectAgreement(actual, expected) {
  const asText = (lines) => lines.map((x) => (x[0] === "[" ? x.split(",").length : x));
  expect(asText(actual)).toEqual(asText(expected));
  const largest = (values) => values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  const differences = expected.map((line, k) => {
    if (line[0] !== "[") return 0;
    const [ours, theirs] = [JSON.parse(actual[k]), JSON.parse(line)];
    return largest(ours.map((x, at) => x - theirs[at])) / largest(theirs);
  });
  expect(largest(differences)).toBeLessThan(1e-4);
  return largest(differences);
}
