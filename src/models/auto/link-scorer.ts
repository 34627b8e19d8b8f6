/** Scores a pair by a weighted sum of a few measures, which is fitted to pairs that are known. */
import { axis, dot, eye, index, ones, stack, state, tensor } from "arcgrad";
import type { Context, Index, Tensor } from "arcgrad";
import { conjugateGradient } from "arcgrad/parts";

type Ends = Index<["pair"], "node">;

/** As if this many pairs had spoken for the plain inner product, which steadies a fit to a few. */
const PRIOR_PAIRS = 1;

/** The measures are each block's inner product, the `popularity` of the two ends, and 1. */
export function linkScorer(
  blocks: readonly Tensor<["node", string]>[],
  popularity: { asSource: Tensor<["node"]>; asTarget: Tensor<["node"]> },
) {
  const measure = axis("measure", blocks.length + 2);
  const start = [...blocks.map(() => 1), 0, 0];
  const weights = state([measure], () => Float32Array.from(start));
  function measures(source: Ends, target: Ends): Tensor<["pair", "measure"]> {
    const products = blocks.map((h) => dot(h.gather(source), h.gather(target)));
    const ends = popularity.asSource.gather(source).add(popularity.asTarget.gather(target));
    return stack([...products, ends, ones(source.axes)], measure).T;
  }

  /** Ridge regression of ±1 on the measures. */
  function fit({ positive, negative }: NonNullable<Context["validationPairs"]>) {
    const [pair, node, one] = [axis("pair"), blocks[0].axes[0], axis("one", 1)];
    const ends = (end: "source" | "target") =>
      index([...positive[end], ...negative[end]], [pair], node);
    const signs = [...positive.source].map(() => 1).concat([...negative.source].map(() => -1));
    const x = measures(ends("source"), ends("target"));
    const misfit = tensor(signs, [pair]).sub(x.matmul(weights));
    const normal = x.T.matmul(x).add(eye(measure).toF32().mul(PRIOR_PAIRS));
    const right = x.T.matmul(misfit).broadcast([measure, one]);
    const change = conjugateGradient(normal, right, { iterations: 2 * start.length });
    return weights.becomes(weights.add(change.sum(one)));
  }
  return {
    weights,
    fit,
    score: (source: Ends, target: Ends) => measures(source, target).matmul(weights),
  };
}
