import { type BackendName, backendNames } from "../../backends/engine.js";
import { grad } from "../../dsl/derivatives.js";
import { openSession } from "../../dsl/sessions/session.js";
import type { Tensor } from "../../dsl/tensor.js";
import { tensor } from "../../dsl/variable.js";
import { ArcgradError, BackendError } from "../../ir/errors.js";
import { printResult, table, tell } from "../output.js";

type Finding =
  { works: true; backend: BackendName; device: string } | { works: false; problem: string };

const remarks: Partial<Record<BackendName | "missing", string>> = {
  wasm: "It needs nothing installed, but native is several times faster.",
  missing: "Set up one of the above.",
};

/** Really compiles and runs a gradient. */
async function examine(backend: BackendName | "auto"): Promise<Finding> {
  try {
    const session = await openSession({ backend });
    const slope = grad((x: Tensor<["i"]>) => x.square().sum())(tensor([1, 2, 3], ["i"]));
    const { data } = await session.evaluate(slope).finally(() => session.close());
    if (data.join() !== "2,4,6") {
      throw new BackendError(`${session.device} gave ${data} for 2,4,6. Update its driver.`);
    }
    return { works: true, backend: session.backend, device: session.device };
  } catch (error) {
    if (error instanceof ArcgradError) return { works: false, problem: error.message };
    throw error;
  }
}

async function benchmark(asJson?: boolean): Promise<void> {
  const { compareDevices, reportOf } = await import("../benchmark/compare.js");
  const { benchmarks, scales } = await import("../benchmark/programs.js");
  const { hasHardwareGpu } = await import("../../backends/webgpu/open.js");
  const scale = (await hasHardwareGpu()) ? scales.hardware : scales.software;
  const found = await compareDevices(benchmarks(scale), (name) => tell(`Running: ${name}`));
  const size = `${scale.nodes} nodes, encoders of the widths ${scale.widths.join(", ")}`;
  const comparison = { ...found, setting: { ...found.setting, size } };
  printResult(asJson, comparison, () => reportOf(comparison));
  if (comparison.rows.some(({ verdict }) => verdict !== "agrees")) process.exitCode = 1;
}

export async function doctorCommand(flags: { json?: boolean; benchmark?: boolean }): Promise<void> {
  if (flags.benchmark) return benchmark(flags.json);
  const backends: ({ name: BackendName } & Finding)[] = [];
  for (const name of backendNames) backends.push({ name, ...(await examine(name)) });
  const chosen = await examine("auto");
  const auto = chosen.works ? chosen.backend : null;
  const rows = backends.map((each) =>
    each.works ? [each.name, "works", each.device] : [each.name, "missing", each.problem],
  );
  rows.push(["auto", auto ?? "missing", remarks[auto ?? "missing"] ?? ""]);
  printResult(flags.json, { node: process.version, auto, backends }, () => table(rows));
}
