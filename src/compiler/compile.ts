/** update rows → simplify → sparsify → stream → lower → fuse → schedule → plan memory. */
import { is, type Node } from "../ir/node.js";
import { type Program, rootsOf, withRoots } from "../ir/program.js";
import { topologicalOrder } from "../ir/traverse.js";
import { fuse } from "./fusion/fuse.js";
import { roleOf } from "./fusion/node-roles.js";
import { assignSlots } from "./memory.js";
import { checkCounts } from "./passes/counts.js";
import { factorProducts } from "./passes/factor.js";
import { lower } from "./passes/lower.js";
import { updateRows } from "./passes/row-updates.js";
import { simplify } from "./passes/simplify.js";
import { moveGathersPastProducts, sparsify } from "./passes/sparsify.js";
import { splitReductions } from "./passes/split.js";
import { stream } from "./passes/stream.js";
import { buffersOf, leavesAmong, type Plan } from "./plan.js";
import { schedule } from "./schedule.js";
import { findStages } from "./stages.js";
import type { Target } from "./target.js";

type Pass = (roots: readonly Node[]) => Node[];

const runPasses = (program: Program, passes: readonly Pass[]): Program =>
  withRoots(
    program,
    passes.reduce((roots, pass) => pass(roots), rootsOf(program)),
  );

function countUnfusedKernels(program: Program): number {
  const { setup } = findStages(program);
  const needsKernel = (node: Node): boolean =>
    is(node, "map") || is(node, "gather") || ["fold", "product", "opaque"].includes(roleOf(node));
  return topologicalOrder(rootsOf(program)).filter((n) => !setup.has(n) && needsKernel(n)).length;
}

/** The passes that need no target. They build only primitives, so the reference can run the result. */
export const rewriteAlgebra = (source: Program): Program =>
  runPasses(source, [simplify, moveGathersPastProducts, factorProducts, sparsify, simplify]);

export function compile(source: Program, target: Target): Plan {
  const simplified = runPasses(rewriteAlgebra(updateRows(source, target)), [checkCounts]);
  const { setup } = findStages(simplified);
  const program = runPasses(simplified, [
    (roots) => {
      const streamed = stream(roots, setup, target);
      return streamed.every((root, k) => root === roots[k]) ? streamed : simplify(streamed);
    },
    lower,
    (roots) => splitReductions(roots, target),
  ]);
  const ordered = schedule(fuse(program, target), target);
  const unfusedKernels = countUnfusedKernels(program);
  const leaves = leavesAmong([
    ...[...ordered.setup, ...ordered.steps].flatMap(buffersOf),
    ...ordered.outputs,
  ]);
  return { ...ordered, program, leaves, slots: assignSlots(ordered), unfusedKernels };
}
