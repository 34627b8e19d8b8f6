/** What the workloads share. */
import { jit, numpy as np, random, tree } from "@jax-js/jax";

function sumsBy(index, length, valueOf) {
  const sums = new Float64Array(length);
  index.forEach((at, entry) => (sums[at] += valueOf(entry)));
  return sums;
}

export function normalisedFeatures({ features }) {
  if (!features.row) throw new Error("This peer needs a data set with sparse features.");
  const { rows, row, values } = features;
  const sums = sumsBy(row, rows, (entry) => Math.abs(values[entry]));
  return { ...features, values: values.map((value, entry) => value / sums[row[entry]]) };
}

/** D^-1/2 (A + I) D^-1/2, which is its own transpose for an undirected graph. */
export function normalisedAdjacency({ features: { rows }, source, target }) {
  const loops = Array(rows).keys();
  const column = [...source, ...loops];
  const row = [...target, ...column.slice(source.length)];
  const degrees = sumsBy(row, rows, () => 1);
  const values = row.map((at, entry) => (degrees[at] * degrees[column[entry]]) ** -0.5);
  return { rows, columns: rows, row, column, values };
}

export function glorot(seed, shape) {
  const bound = Math.sqrt(6 / (shape[0] + shape[1]));
  return random.uniform(random.key(seed), shape, { minval: -bound, maxval: bound });
}

/**
 * `differentiate(parameters, key, target)` gives the loss and the gradients. `target`, if given, is
 * a moving average of `parameters.encoder`.
 */
export function adamSteps(parameters, rate, differentiate, startingTarget = []) {
  const update = jit(({ weights, first, second, count, key, target }) => {
    const keys = random.split(key);
    const [loss, gradients] = differentiate(tree.ref(weights), keys.ref.slice(0), tree.ref(target));
    const average = (decay, old, next) => old.mul(decay).add(next.mul(1 - decay));
    first = tree.map((m, g) => average(0.9, m, g.ref), first, gradients);
    second = tree.map((v, g) => average(0.999, v, np.square(g)), second, gradients);
    const unbiased = (x, decay) =>
      x.ref.div(np.subtract(1, np.exp(count.ref.mul(Math.log(decay)))));
    const move = (w, m, v) =>
      w.sub(
        unbiased(m, 0.9)
          .mul(rate)
          .div(np.sqrt(unbiased(v, 0.999)).add(1e-8)),
      );
    weights = tree.map(move, weights, first, second);
    target = target.map((old, k) =>
      tree.map((t, w) => average(0.99, t, w.ref), old, weights.encoder[k]),
    );
    return [loss, { weights, first, second, count: count.add(1), key: keys.slice(1), target }];
  });
  const zeros = () => tree.map((w) => np.zeros(w.shape), parameters);
  const count = np.array(1, { dtype: np.float32 });
  let state = {
    weights: parameters,
    first: zeros(),
    second: zeros(),
    count,
    key: random.key(0),
    target: startingTarget,
  };
  return () => {
    const [loss, next] = update(state);
    state = next;
    return loss;
  };
}

export const prelu = (x, slope) => np.where(x.ref.greater(0), x.ref, x.mul(slope));
