import { ArcgradError, type Graph, meanWeights, normalize, propagate, type Tensor } from "arcgrad";
import { fastRP } from "../../nn/structure/fast-rp.js";

export { HOP_WEIGHTS } from "../../nn/structure/fast-rp.js";

type Rows = Tensor<["node", "hidden"]>;

/** The weighted sum of ever wider means of `vectors`, each at length 1. */
export function sumOfHops(graph: Graph, vectors: Rows, hopWeights: readonly number[]): Rows {
  const walk = meanWeights(graph);
  const sum = fastRP(vectors, hopWeights, {
    normalize: (rows) => normalize(rows),
    average: (rows) => propagate(walk, rows),
    addScaled: (sum, rows, weight) => sum?.add(rows.mul(weight)) ?? rows.mul(weight),
  });
  if (sum) return sum;
  throw new ArcgradError("The option hopWeights is empty. Give a weight for each hop: 0,1,1,1.");
}
