/** Whether a model can be trained on sampled batches, whose nodes and edges change at each step. */
import type { Assignment } from "../../dsl/variable.js";
import { ArcgradError } from "../../ir/errors.js";
import { type Node, typeText } from "../../ir/node.js";
import { sizeVariables } from "../../ir/size.js";
import { leavesOf } from "../../ir/traverse.js";

export function refuseSampling(cause: string): never {
  throw new ArcgradError(
    `This method cannot train on sampled batches, because ${cause}. ` +
      "Leave out --batch-size and --fanout, or choose a method such as bgrl or grace.",
  );
}

const isPerNodeOrEdge = ({ axes, into }: Node): boolean =>
  [...axes, ...(into ? [into] : [])]
    .flatMap(({ size }) => sizeVariables(size))
    .some((name) => name === "node" || name === "edge");

/** `renewed` is what loading a batch assigns. */
export function checkSampledModel(roots: readonly Node[], renewed: readonly Assignment[]): void {
  const fresh = new Set<Node>(renewed.map(({ variable }) => variable.node));
  const stale = leavesOf(roots).find((leaf) => isPerNodeOrEdge(leaf) && !fresh.has(leaf));
  if (!stale) return;
  refuseSampling(`its ${stale.op.leaf.label} ${typeText(stale)} belongs to the whole graph`);
}
