import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { method, mlp, sgd } from "arcgrad";
import { grace } from "arcgrad/models";
import { beforeAll, describe, expect, test } from "vitest";
import { prepareSwiftShader } from "../../../src/backends/webgpu/dawn/swiftshader.js";
import { toDense, toSparse } from "../../../src/graph/matrix.js";
import { inC } from "../c-graph.js";
import * as programs from "../programs.js";
import { datasetOf, root, workspace } from "../support.js";
import { AS_DISCRETE_GPU, build, expectAgreement, onDriver } from "./support.js";
import { VALIDATION, writeGraph } from "./support.js";

const { bundleOf, top } = workspace();
const swiftShader = await prepareSwiftShader();
const needed = [
  "/usr/include/vulkan/vulkan.h",
  "/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json",
];
const canRun = process.env.CI || (swiftShader && needed.every((path) => existsSync(path)));
const validated = { ...onDriver(swiftShader), ...VALIDATION };

describe.runIf(canRun)("a Vulkan bundle of programs", () => {
  let call, expected;
  beforeAll(async () => {
    const [small, large] = [datasetOf(9, 70).graph, datasetOf(150, 70).graph];
    const graphs = [
      inC("small", small, toDense(small.features)),
      inC("large", large, toSparse(large.features)),
    ];
    async function callerFor(target) {
      const bundle = await bundleOf(programs, { target, only: ["embed", "step", "histogram"] });
      writeFileSync(join(bundle.out, "graph.h"), ['#include "model.h"', ...graphs].join("\n"));
      return build(bundle, [`${root}test/aot/caller.c`]);
    }
    const [native, vulkan] = await Promise.all(["native", "vulkan"].map(callerFor));
    call = async (env) => (await vulkan(["trained.safetensors", "absent"], env)).lines;
    expected = (await native(["trained.safetensors", "absent"])).lines;
  });

  test("gives a native bundle's caller the same results, host calls and errors", async () => {
    expect(expected.filter((line) => line[0] === "[")).toHaveLength(3);
    expectAgreement(await call(validated), expected);
  });
});

describe.runIf(canRun)("on a stand-in for a discrete GPU, a Vulkan bundle", () => {
  const TRAINER = `${root}test/aot/vulkan/trainer.c`;
  const data = datasetOf(30);
  const graphFile = (name, { graph }) => writeGraph(top, name, graph);
  const small = graphFile("small", data);

  /** The native bundle's lines, and a function that gives those of Vulkan. */
  async function trainersOf(source, graphs, settings) {
    const bundleFor = (more) => bundleOf(source, { name: "model", ...settings, ...more });
    const [native, vulkan] = await Promise.all([
      build(await bundleFor({ target: "native", schedule: undefined }), [TRAINER]),
      build(await bundleFor({ target: "vulkan" }), [TRAINER, ...AS_DISCRETE_GPU]),
    ]);
    const { lines: expected } = await native(graphs);
    expect(expected.map((line) => line[0]).join("")).toBe("[".repeat(3 * graphs.length + 1));
    return { expected, train: (faults) => vulkan(graphs, { ...validated, ...faults }) };
  }

  test("trains GRACE as native does, in blocks and in submissions of 500 dispatches", async () => {
    const graphs = [small, graphFile("large", datasetOf(1000)), small];
    const settings = { data, options: { widths: [4], rate: 0.01 }, schedule: "cpu" };
    const { expected, train } = await trainersOf(grace, graphs, settings);
    const { lines, stderr } = await train({ BINDING_BYTES: 2 ** 16, COUNT_DISPATCHES: 1 });
    expectAgreement(lines, expected);
    expect(Math.max(...stderr.trim().split("\n").map(Number))).toBe(500);
  });

  describe("of a linear model", () => {
    const linearModel = method({ steps: 4 }, (graph) => {
      const project = mlp([graph.feature, 2]);
      const z = project(graph.x);
      const loss = () => z.square().mean();
      return { modules: { project }, loss, optimizer: sgd(0.1), embedding: z };
    });
    // 4,200 such rows are more than one staging buffer holds.
    function withRows(rows, columns = 512) {
      const values = Float32Array.from({ length: rows * columns }, (_, k) => Math.sin(k % 1009));
      return { ...data, graph: { ...data.graph, features: { rows, columns, values } } };
    }
    let expected, train;
    beforeAll(async () => {
      const example = withRows(30);
      const graphs = [graphFile("few", example), graphFile("many", withRows(4200))];
      const settings = { data: example, schedule: "cpu" };
      ({ expected, train } = await trainersOf(linearModel, graphs, settings));
    });

    test("goes on after an allocation has failed, as if it had not", async () => {
      const { lines } = await train({ FAILED_ALLOCATION: 2 });
      expect(lines.splice(3, 1)[0]).toMatch(/has no room for another 8.2 MiB/);
      expectAgreement(lines, expected);
    });

    test("is watched by the validation of synchronisation", async () => {
      const { lines } = await train({ NO_BARRIERS: 1, LOST_AT: 1 });
      expect(lines.join()).toContain("SYNC-HAZARD-READ-AFTER-WRITE");
    });

    test("gives no result and saves nothing once the device is lost", async () => {
      const { lines } = await train({ LOST_AT: 2 });
      const lost = expect.stringMatching(/^Work on SwiftShader.* was lost .* open it again/);
      expect(lines).toEqual([expect.stringMatching(/^\[/), ...Array(9).fill(lost)]);
    });

    test.each([
      [{ ARCGRAD_ADAPTER: "radeon" }, /^No Vulkan device matches "radeon".* #0 SwiftShader/],
      [{ ARCGRAD_ADAPTER: "#1" }, /^No Vulkan device matches "#1"/],
      [
        { VK_ICD_FILENAMES: "absent.json", VK_DRIVER_FILES: "absent.json" },
        /there is no driver for Vulkan 1.1/,
      ],
      [{ ARCGRAD_ADAPTER: "#0", BINDINGS: 1 }, /StorageBuffers = \d, but SwiftShader.* offers 1/],
      [{ ARCGRAD_ADAPTER: "swift", HEAP_BYTES: 2 ** 20 }, /no room .* holds 0.0 of its 1 MiB/],
      [{ BINDING_BYTES: 1024 }, /elements is over the limit of 256 for one buffer/],
    ])("names the cause under %j", async (faults, cause) => {
      const { lines } = await train(faults);
      expect(lines[0]).toMatch(cause);
      expect(lines.join()).not.toContain("Validation");
    });
  });
});
