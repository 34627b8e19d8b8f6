/** Turns fused groups into an ordered list of steps. */
import { is, type Node } from "../ir/node.js";
import type { Fusion } from "./fusion/fuse.js";
import type { Group } from "./fusion/group.js";
import { orderGroups } from "./fusion/order.js";
import { buildKernel } from "./kernels/build-kernel.js";
import type { Storage } from "./kernels/element-builder.js";
import { buildSortKernel } from "./kernels/sort-kernels.js";
import type { Kernel } from "./loop-ir.js";
import type { LaunchStep, Schedule, Step } from "./plan.js";

/** The nodes that must reach memory: those read by the caller or by another kernel. */
function keptNodes({ outputs, groups, copies, overwrites }: Fusion): Set<Node> {
  const kept = new Set([...outputs, ...overwrites.keys()]);
  for (const { tasks } of [...groups.flatMap((group) => group.blocks?.body ?? group), ...copies]) {
    const own = new Set(tasks.map((task) => task.node));
    for (const read of tasks.flatMap((task) => task.reads)) if (!own.has(read)) kept.add(read);
  }
  return kept;
}

export function schedule(fusion: Fusion): Schedule {
  const { groups, copies, stored, overwrites } = fusion;
  const collects = [...stored].filter((node) => is(node, "collect"));
  const homeOf = (node: Node): Node =>
    is(node, "carried")
      ? collects.find(({ op }) => op.tag === node.op.tag)!
      : (overwrites.get(node) ?? node);
  const storage: Storage = { stored, homeOf };
  const kept = keptNodes(fusion);
  const needsMemory = (node: Node): boolean => kept.has(node) && !is(storage.homeOf(node), "leaf");
  const kernels: Kernel[] = [];
  const kernelByKey = new Map<string, number>();

  function launchOf({ tasks }: Group): LaunchStep {
    const { kernel, key, ...launch } =
      tasks[0].role === "opaque"
        ? buildSortKernel(tasks[0].node, storage)
        : buildKernel(tasks, storage, (node) => kept.has(node));
    if (!kernelByKey.has(key)) kernelByKey.set(key, kernels.push(kernel) - 1);
    const computes = tasks.map((task) => task.node);
    return { kind: "launch", kernel: kernelByKey.get(key)!, ...launch, computes };
  }

  function stepOf(group: Group): Step {
    if (group.blocks) {
      const { loop, body } = group.blocks;
      return { kind: "blocks", loop, body: orderGroups(body, needsMemory).map(launchOf) };
    }
    const outputs = group.tasks.map((task) => task.node).filter((node) => is(node, "host"));
    if (outputs.length === 0) return launchOf(group);
    return { kind: "host", inputs: outputs[0].inputs.map(storage.homeOf), outputs };
  }

  const stage = (isSetup: boolean): Step[] => {
    const members = groups.filter((group) => group.isSetup === isSetup);
    return orderGroups(members, needsMemory).map(stepOf);
  };
  const [setup, steps] = [stage(true), [...stage(false), ...copies.map(stepOf)]];
  return { kernels, setup, steps, outputs: fusion.outputs.map(storage.homeOf) };
}
