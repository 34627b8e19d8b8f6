/** Runs expressions with one variable moved, as their derivative sees it. */
import { allFinite } from "../../backends/reference/non-finite.js";
import * as ir from "../../ir/build.js";
import type { HostTensor } from "../../ir/host-tensor.js";
import { equal, less, unreduce } from "../../ir/math.js";
import { is, type Node } from "../../ir/node.js";
import { withOrigin } from "../../ir/origin.js";
import { dependencyOrder, topologicalOrder } from "../../ir/traverse.js";
import { type Point, valuesAt } from "../point.js";

/**
 * The nodes that follow a change of `variable`. A stop-gradient and a host call keep their values,
 * except in the body or the rule of a custom derivative, which claims to be the true one.
 */
function movingNodes(results: readonly Node[], variable: Node): Set<Node> {
  const [moving, inBody] = [new Set([variable]), new Set<Node>()];
  for (const node of topologicalOrder(results)) {
    const outer = is(node, "custom") ? node.inputs.slice(1) : node.inputs;
    const opensBody = is(node, "stopGradient") && node.op.forRule;
    if (opensBody || outer.some((input) => inBody.has(input))) inBody.add(node);
    const isCustom = inBody.has(node) || node.origin.derivation !== undefined;
    const isHeld = (is(node, "stopGradient") || is(node, "host")) && !isCustom;
    if (!isHeld && node.inputs.some((input) => moving.has(input))) moving.add(node);
  }
  return moving;
}

/** Values that tell which smooth piece of a function a run is on. */
function branchesOf(node: Node): Node[] {
  const [a, b] = node.inputs;
  const isExtreme = (name: string): boolean => name === "max" || name === "min";
  if (node.dtype !== "f32") return [node];
  if (is(node, "map")) {
    if (node.op.fn === "floor") return [node];
    if (node.op.fn === "abs") return [less(a, 0), less(0, a)];
    if (isExtreme(node.op.fn)) return [less(a, b), less(b, a)];
  }
  if (is(node, "reduce") && isExtreme(node.op.reducer)) {
    return [equal(a, unreduce(node, a.axes, node.op.positions))];
  }
  return is(node, "segment") && isExtreme(node.op.reducer) ? [equal(a, ir.gather(node, b))] : [];
}

const isSame = (a: HostTensor, b: HostTensor): boolean => a.data.every((x, at) => x === b.data[at]);

/**
 * Gives the results for another value of the variable, or nothing if the way there crosses a kink
 * or leaves the function's domain. `base` holds the value of every node at the point.
 */
export function perturbation(
  results: readonly Node[],
  variable: Node,
  point: Point,
  base: ReadonlyMap<Node, HostTensor>,
): (value: HostTensor) => HostTensor[] | undefined {
  const moving = movingNodes(results, variable);
  const isComputed = (node: Node): boolean => moving.has(node) && node !== variable;
  const branches = dependencyOrder(results, (node) => (isComputed(node) ? node.inputs : []))
    .filter(isComputed)
    .flatMap((node) => withOrigin(node.origin, () => branchesOf(node)));
  // The backward pass may hold the very same tests, and their values at the point must not be used.
  const fixed = new Set(topologicalOrder(results).filter((node) => !moving.has(node)));
  const taken = valuesAt(point, branches, { given: (node) => base.get(node) });

  return (value) => {
    const given = (node: Node): HostTensor | undefined =>
      node === variable ? value : fixed.has(node) ? base.get(node) : undefined;
    const values = valuesAt(point, [...results, ...branches], { given });
    const isSmooth = values.splice(results.length).every((branch, k) => isSame(branch, taken[k]));
    return isSmooth && values.every(allFinite) ? values : undefined;
  };
}
