/** Turns fused groups into an ordered list of steps. */
import { is, type Node } from "../ir/node.js";
import type { BlockLoop } from "../ir/operations.js";
import { type Fusion, indexBy } from "./fusion/fuse.js";
import type { Group } from "./fusion/group.js";
import { mergeKernels, type MergeRules } from "./fusion/merge.js";
import { orderGroups } from "./fusion/order.js";
import type { Task } from "./fusion/task.js";
import { buildKernel } from "./kernels/build-kernel.js";
import type { Storage } from "./kernels/element-builder.js";
import { buildRowKernel } from "./kernels/row-kernel.js";
import { buildSortKernel } from "./kernels/sort-kernels.js";
import type { Kernel } from "./loop-ir.js";
import type { LaunchStep, Schedule, Step } from "./plan.js";
import type { Target } from "./target.js";

/** A kernel, or a block loop with the kernels of its body in order. */
interface Ordered {
  readonly tasks: readonly Task[];
  readonly blocks?: { readonly loop: BlockLoop; readonly body: readonly Ordered[] };
}

/** The nodes that must reach memory: those read by the caller or by another kernel. */
function keptNodes({ outputs, overwrites }: Fusion, steps: readonly Ordered[]): Set<Node> {
  const kept = new Set([...outputs, ...overwrites.keys()]);
  for (const { tasks } of steps.flatMap((step) => step.blocks?.body ?? step)) {
    const own = new Set(tasks.map((task) => task.node));
    for (const read of tasks.flatMap((task) => task.reads)) if (!own.has(read)) kept.add(read);
  }
  return kept;
}

function mergeRules(fusion: Fusion, homeOf: Storage["homeOf"], target: Target): MergeRules {
  const { groups, copies, outputs, overwrites, stored, layout } = fusion;
  const all = [...groups, ...copies].flatMap((group) => group.tasks);
  const readers = indexBy(all, (task) => task.reads);
  const results = new Set([...outputs, ...overwrites.keys()]);
  function bindingsOf(tasks: readonly Task[]): number {
    const own = new Set(tasks.map((task) => task.node));
    const isBound = (node: Node): boolean =>
      !own.has(node) || results.has(node) || !readers.get(node)?.every((x) => own.has(x.node));
    const nodes = tasks.flatMap(({ node, reads }) => [node, ...reads]);
    return layout.bindings(nodes.filter(isBound).map(homeOf));
  }
  return { stored, homeOf, bindingsOf, target };
}

/** The setup stage, and the steps of each run. */
function orderStages(fusion: Fusion, homeOf: Storage["homeOf"], target: Target): Ordered[][] {
  const { groups, copies } = fusion;
  const kept = keptNodes(fusion, [...groups, ...copies]);
  const needsMemory = (node: Node): boolean => kept.has(node) && !is(homeOf(node), "leaf");
  const rules = target.sharedElements ? mergeRules(fusion, homeOf, target) : undefined;
  const ordered = (members: readonly Group[]): Ordered[] => {
    const order = orderGroups(members, needsMemory);
    return (rules ? mergeKernels(order, rules) : order).map(({ tasks, blocks }) => ({
      tasks,
      blocks: blocks && { loop: blocks.loop, body: ordered(blocks.body) },
    }));
  };
  const stage = (isSetup: boolean) => ordered(groups.filter((group) => group.isSetup === isSetup));
  return [stage(true), [...stage(false), ...copies]];
}

export function schedule(fusion: Fusion, target: Target): Schedule {
  const { stored, overwrites, layout } = fusion;
  const collects = [...stored].filter((node) => is(node, "collect"));
  const homeOf = (node: Node): Node =>
    is(node, "carried")
      ? collects.find(({ op }) => op.tag === node.op.tag)!
      : (overwrites.get(node) ?? node);
  const stages = orderStages(fusion, homeOf, target);
  const kept = keptNodes(fusion, stages.flat());
  const isKept = (node: Node): boolean => kept.has(node);
  const [first, later] = stages.map((stage) => stage.map(({ tasks }) => tasks));
  const placements = layout.place(first, later, (node) => isKept(node) && !overwrites.has(node));
  const storage: Storage = { stored, homeOf, placements };
  const kernels: Kernel[] = [];
  const kernelByKey = new Map<string, number>();

  function launchOf({ tasks }: Ordered): LaunchStep {
    const buildOpaque = is(tasks[0].node, "putRows") ? buildRowKernel : buildSortKernel;
    const { kernel, key, ...launch } =
      tasks[0].role === "opaque"
        ? buildOpaque(tasks[0].node, storage)
        : buildKernel(tasks, storage, isKept);
    if (!kernelByKey.has(key)) kernelByKey.set(key, kernels.push(kernel) - 1);
    const computes = tasks.map((task) => task.node);
    return { kind: "launch", kernel: kernelByKey.get(key)!, ...launch, computes };
  }

  function stepOf(step: Ordered): Step {
    const { blocks, tasks } = step;
    if (blocks) return { kind: "blocks", loop: blocks.loop, body: blocks.body.map(launchOf) };
    const outputs = tasks.map((task) => task.node).filter((node) => is(node, "host"));
    if (outputs.length === 0) return launchOf(step);
    return { kind: "host", inputs: outputs[0].inputs.map(homeOf), outputs };
  }

  const [setup, steps] = stages.map((stage) => stage.map(stepOf));
  return { kernels, setup, steps, outputs: fusion.outputs.map(homeOf) };
}
