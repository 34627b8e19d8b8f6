/** From a manifest's entries to what the library's runner takes. */
import type { RunnableLaunch, RunnablePlan } from "../../backends/runnable-plan.js";
import type { RunnableStep, Stored } from "../../backends/runnable-plan.js";
import type { Axis } from "../../ir/axis.js";
import type { HostFunction } from "../../ir/operations.js";
import { addSizes, fixedSize, type Size, variableSize } from "../../ir/size.js";
import type { AxisEntry, LaunchEntry, ProgramEntry, SizeEntry } from "./manifest.js";
import type { HostEntry, StepEntry, TensorEntry } from "./manifest.js";
import { callsHost } from "./needs.js";

export type BundleTensor = Stored & Pick<TensorEntry, "name" | "role" | "lengths">;

export type HostFunctions = Readonly<Record<string, HostFunction["run"]>>;

function sizeFrom(entry: SizeEntry): Size {
  if (typeof entry === "number") return fixedSize(entry);
  if (typeof entry === "string") return variableSize(entry);
  const terms = entry.map(([factor, ...variables]) => ({ factor, variables }));
  return addSizes({ terms, text: "" });
}

const axisFrom = ([name, size]: AxisEntry): Axis => ({ name, size: sizeFrom(size) });

export const tensorFrom = (entry: TensorEntry): BundleTensor => ({
  ...entry,
  axes: entry.axes.map(axisFrom),
  into: entry.into && axisFrom(entry.into),
});

export function planFrom(
  program: ProgramEntry,
  tensors: readonly BundleTensor[],
  host: HostFunctions,
): RunnablePlan {
  const all = (ids: readonly number[]): Stored[] => ids.map((id) => tensors[id]);
  const launch = ({ kernel, buffers, sizes, flops = 0 }: LaunchEntry): RunnableLaunch => ({
    kind: "launch",
    kernel,
    buffers: all(buffers),
    sizes: sizes.map(sizeFrom),
    flops: sizeFrom(flops),
  });
  function hostCall(entry: HostEntry): RunnableStep {
    const [fn, inputs] = [{ name: entry.host, run: host[entry.host] }, all(entry.inputs)];
    const outputs = entry.outputs.flatMap((id, output) =>
      id === null ? [] : Object.assign(tensors[id], { op: { fn, output }, inputs }),
    );
    return { kind: "host", inputs, outputs };
  }
  function step(entry: StepEntry): RunnableStep {
    if (callsHost && "host" in entry) return hostCall(entry);
    if (!("body" in entry)) return launch(entry as LaunchEntry);
    const loop = { ...entry, over: axisFrom(entry.over) };
    return { kind: "blocks", loop, body: entry.body.map(launch) };
  }
  return {
    setup: program.setup.map(step),
    steps: program.steps.map(step),
    outputs: all(program.outputs),
    leaves: all(program.leaves),
    slots: program.slots.map(all),
  };
}
