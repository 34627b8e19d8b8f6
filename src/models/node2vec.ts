/** node2vec. Grover and Leskovec, "node2vec: Scalable Feature Learning for Networks", 2016. */
import { adam, arange, axis, linearRamp, meanWeights, method, parameter, positive } from "arcgrad";
import { propagate, randomWalks, repeat, softplus, uniformInit, where, whole } from "arcgrad";
import { type Graph, type Key, type LoadedData, type Tensor, within } from "arcgrad";
import { dataShape } from "arcgrad/parts";

const defaults = {
  steps: 300,
  rate: positive(0.03),
  width: whole(128),
  p: within(1, { from: 0.01, to: 100 }),
  q: within(1, { from: 0.01, to: 100 }),
  walks: whole(256),
  length: whole(40, 2),
  window: whole(5),
  negatives: whole(5),
};

/** The nodes of a walk share this many drawn nodes, so that their scores are one product. */
const SHARED_NEGATIVES = 16;

/** About ten walks start at each node in the default number of steps, as in the paper. */
function settle(data: LoadedData) {
  return { options: { walks: Math.min(4096, Math.ceil(dataShape(data).nodes / 30) + 16) } };
}

/** A row of zeros is a node that training did not see. It gets the mean of its neighbours. */
function filledIn(graph: Graph, rows: Tensor<["node", "hidden"]>) {
  const walk = meanWeights(graph);
  return repeat(2, rows, (h) => where(rows.abs().max(1).greater(0), rows, propagate(walk, h)));
}

/** Skip-gram with negative sampling, on biased random walks. */
export const node2vec = method(
  defaults,
  (graph, options) => {
    const { p, q, length, window } = options;
    const [walk, place] = [axis("walk", options.walks), axis("place", length)];
    const [hidden, drawn] = [axis("hidden", options.width), axis("drawn", SHARED_NEGATIVES)];
    const vectors = parameter([graph.node, hidden], uniformInit(0.5 / options.width));
    const contexts = parameter([graph.node, hidden], 0);

    function loss(key: Key) {
      const [starts, steps, draws] = key.split(3);
      const walks = randomWalks(graph, starts.choice([walk], graph.node), place, steps, { p, q });
      const other = axis("other", length);
      const own = vectors.gather(walks);
      const along = own.contract(contexts.gather(walks).rename(place, other), [walk, place, other]);
      const gap = arange(place).broadcast([place, other]).sub(arange(other)).abs();
      const isNear = gap.greater(0).and(gap.lessEqual(window)).toF32();
      // A place in any walk is a node drawn by its frequency.
      const visits = walks.flatten([walk, place], "visit");
      const noise = visits.gather(draws.choice([walk, drawn], visits.axes[0]));
      const against = own.contract(contexts.gather(noise), [walk, place, drawn]);
      const pull = softplus(along.neg()).mul(isNear).mean().div(isNear.mean());
      return pull.add(softplus(against).mean().mul(options.negatives));
    }

    return {
      modules: { vectors, contexts },
      nodeTables: { vectors, contexts },
      loss,
      optimizer: adam(linearRamp(options.rate, 0, options.steps)),
      embedding: filledIn(graph, vectors),
    };
  },
  { settle, ownStructure: true, small: { walks: 2, length: 4, window: 2 } },
);
