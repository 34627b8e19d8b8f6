import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { csrFiles, folderWith, npy } from "../data/sample-files.js";

const bin = fileURLToPath(new URL("../../bin/arcgrad.js", import.meta.url));

/** Runs the command in a new folder outside the project, which holds `files`. */
function arcgrad(command, { files = {}, env = {} } = {}) {
  const options = { cwd: folderWith(files), env: { ...process.env, ARCGRAD_TRACE: "", ...env } };
  return new Promise((resolve) => {
    execFile(process.execPath, [bin, ...command.split(" ")], options, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

async function json(command, setting) {
  const { code, stdout, stderr } = await arcgrad(`${command} --json`, setting);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const ownMethod = (loss) => ({
  "mine.ts": `import { axis, gcnLayer, method, type Scalar, sgd } from "arcgrad";
    export default method({ steps: 5, rate: 0.1 }, (graph, { rate }) => {
      const encode = gcnLayer(graph.feature, axis("width", 2));
      const embedding = encode(graph, graph.x);
      const loss: Scalar = ${loss};
      return { modules: { encode }, loss: () => loss, optimizer: sgd(rate), embedding };
    });`,
});
const toy = csrFiles();
const onToy = "--data toy.npz --backend reference";
const number = expect.any(Number);

describe("train", () => {
  test("with --json prints one value, and says on standard error which graph it used", async () => {
    const { stdout, stderr } = await arcgrad(
      "train gcn --steps 40 --seeds 2 --backend native --json",
    );
    const result = JSON.parse(stdout);
    expect(stderr).toContain("built-in");
    expect(result).toMatchObject({
      ...{ method: "gcn", backend: "native", device: expect.any(String), steps: 40 },
      ...{ stepMs: number, firstStepMs: number, peakMb: number, loss: [number, number] },
      metric: { name: "accuracy", protocol: "public", std: number },
      warnings: [],
    });
    expect(result.loss[1]).toBeLessThan(result.loss[0]);
    expect(result.metric.mean).toBeGreaterThan(result.metric.untrained + 10);
  });

  test("shows the accuracy beside the untrained model's", async () => {
    const { stdout } = await arcgrad(`train dgi ${onToy} --steps 2 --set widths=4`, { files: toy });
    expect(stdout).toMatch(/^accuracy +\d+\.\d \(untrained \d+\.\d/m);
  });

  test("runs a user's TypeScript file with its options, from any folder", async () => {
    const files = { ...toy, ...ownMethod("encode.bias!.sum().add(1)") };
    const result = await json(`train mine.ts ${onToy} --set rate=0.25 --no-eval`, { files });
    expect(result).toMatchObject({ method: "mine", steps: 5, loss: [1, -1], metric: null });
  });

  test("prints a warning once, last and marked, however many seeds draw it", async () => {
    const [source] = Object.values(ownMethod("embedding.mean()"));
    const files = { ...toy, "mine.ts": source.replace("loss: () => loss", "phases: []") };
    const command = `train mine.ts ${onToy} --no-eval --seeds 2 --json`;
    const { stdout, stderr } = await arcgrad(command, { files });
    const { warnings } = JSON.parse(stdout);
    expect(warnings).toEqual([expect.stringMatching(/`optimizer` beside `phases`/)]);
    expect(stderr.split(warnings[0])).toEqual([expect.stringMatching(/\nwarning: $/), "\n"]);
  });
});

test("explain counts kernels and memory", async () => {
  const result = await json("explain gcn --backend native");
  expect(result.kernels).toBeLessThan(result.unfusedKernels);
  expect(result.largestBufferBytes).toBeGreaterThan(0);
  expect(result.plannedBytes).toBeGreaterThan(result.largestBufferBytes);
  expect(result.ir).toContain("node");
  expect(result.schedule.every(({ source }) => source.length > 0)).toBe(true);
});

test("info counts distinct undirected pairs without self-loops", async () => {
  const counts = { format: "npz-csr", graphs: 1, nodes: 5, edges: 3, features: 3, classes: 3 };
  expect(await json("info --data toy.npz", { files: toy })).toMatchObject(counts);
});

test("methods lists each method's source, paper and defaults", async () => {
  const methods = await json("methods");
  expect(methods.map(({ name }) => name)).toEqual(
    expect.arrayContaining(["gcn", "dgi", "grace", "bgrl"]),
  );
  expect(methods.filter(({ source, paper }) => !existsSync(source) || !paper)).toEqual([]);
  expect(methods.find(({ name }) => name === "bgrl").options.widths).toEqual([512, 256]);
});

describe("doctor", () => {
  test("finds the back ends that work", async () => {
    const { auto, backends } = await json("doctor");
    const working = backends.filter(({ works }) => works).map(({ name }) => name);
    expect(working).toEqual(expect.arrayContaining(["webgpu", "native", "reference", auto]));
  });

  test("says how to get those that do not", async () => {
    const { stdout } = await arcgrad("doctor", {
      env: { CC: "no-such-cc", ARCGRAD_ADAPTER: "no-such-gpu" },
    });
    expect(stdout).toMatch(/^native +missing .*Install gcc or clang/m);
    expect(stdout).toMatch(/^webgpu +missing .*install a driver/m);
  });
});

describe("bad input gives one message, no stack trace and no output:", () => {
  const outOfRange = csrFiles({ adj_indices: npy("<i4", [1, 2, 0, 9, 4, 4]) });
  const truncated = { "toy.npz": toy["toy.npz"].subarray(0, 900) };
  const mismatched = { ...toy, ...ownMethod("embedding.add(graph.weight).sum()") };
  // The bias falls by 0.4 in each step, so the fourth root is of a negative number.
  const diverging = "encode.bias!.sum().add(encode.bias!.max().stopGradient().add(1).sqrt())";

  // prettier-ignore
  test.for([
    ["an unknown method", "train bgrll", {}, /no method "bgrll".* bgrl,/],
    ["an unknown option", "train bgrl --set width=3", {}, /no option "width".*widths/],
    ["a wrong value", "train bgrl --set rate=fast", {}, /rate must be a number, but is "fast"/],
    ["an unknown flag", "train bgrl --fast", {}, /unknown option '--fast'/],
    ["a missing file", "info --data nowhere", {}, /nowhere/],
    ["an edge out of range", "info --data toy.npz", { files: outOfRange }, /toy\.npz.*\b9\b/],
    ["a truncated file", "info --data toy.npz", { files: truncated }, /toy\.npz.*(truncated|cut|incomplete)/],
    ["mismatched axes", `train mine.ts ${onToy}`, { files: mismatched }, /add: .*\[edge\].*\[node, width=2\].*mine\.ts:5\)/],
    ["a syntax error", "train mine.ts", { files: ownMethod("(") }, /Cannot load mine\.ts.*mine\.ts:5/],
    ["a missing compiler", "train gcn --backend native", { env: { CC: "no-such-cc" } }, /no C compiler.*Install gcc or clang/],
    ["a missing adapter", "train gcn --backend webgpu", { env: { ARCGRAD_ADAPTER: "no-such-gpu" } }, /No WebGPU adapter.*--backend native/],
    ["a loss that turns NaN", `train mine.ts ${onToy} --set rate=0.4`, { files: { ...toy, ...ownMethod(diverging) } }, /loss is NaN at step 4 of 5/, 1],
  ])("%s", async ([, command, setting, message, expectedCode = 2]) => {
    const { code, stdout, stderr } = await arcgrad(command, setting);
    expect(stderr.match(/^error: .*/gm), stderr).toEqual([expect.stringMatching(message)]);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([code, stdout]).toEqual([expectedCode, ""]);
  });
});
