/**
 * Each workload gives a function that starts one step and returns its loss. A step is one jit. The
 * sparse products are differentiated by hand, since jax-js would scatter with atomics.
 */
import { jit, nn, numpy as np, random, valueAndGrad, vjp } from "@jax-js/jax";
import { adamSteps, glorot, normalisedAdjacency, normalisedFeatures, prelu } from "./parts.js";
import { transposed } from "./sparse.js";

/** 1024 × 512 times 512 × 1024. The whole result is stored, and one element is read. */
export function matmul() {
  const [left, right] = [glorot(0, [1024, 512]), glorot(1, [512, 1024])];
  const multiply = jit((a, b) => np.matmul(a, b));
  return () => multiply(left.ref, right.ref).slice(0, 0);
}

export function dgi({ graph }, layout) {
  const width = 512;
  const features = normalisedFeatures(graph);
  const matrices = [features, transposed(features), normalisedAdjacency(graph)];
  const [project, projectBack, propagate] = matrices.map(layout);

  const head = valueAndGrad(({ real, fake, bias, slope, critic }) => {
    const activate = (sums) => prelu(sums.add(bias.ref), slope.ref);
    const [positive, negative] = [activate(real), activate(fake)];
    const summary = np.matmul(critic, nn.sigmoid(positive.ref.mean(0)));
    const realLoss = nn.softplus(np.matmul(positive, summary.ref).neg()).mean();
    return realLoss.add(nn.softplus(np.matmul(negative, summary)).mean()).div(2);
  });
  const parameters = {
    weight: glorot(0, [features.columns, width]),
    bias: np.zeros([width]),
    slope: np.full([1], 0.25),
    critic: glorot(1, [width, width]),
  };
  return adamSteps(parameters, 1e-3, ({ weight, ...rest }, key) => {
    const order = random.permutation(key, features.rows);
    const h = project(weight);
    const sums = { real: propagate(h.ref), fake: propagate(np.take(h, order.ref, 0)) };
    const [loss, { real, fake, ...gradients }] = head({ ...sums, ...rest });
    const fromFake = np.take(propagate(fake), np.argsort(order), 0);
    return [loss, { weight: projectBack(propagate(real).add(fromFake)), ...gradients }];
  });
}

export function gcn({ graph, labels, classes, splits: [{ train }] }, layout) {
  const [width, decay] = [16, 5e-4];
  const features = normalisedFeatures(graph);
  const matrices = [features, transposed(features), normalisedAdjacency(graph)];
  const [project, projectBack, propagate] = matrices.map(layout);
  const shares = new Float32Array(features.rows * classes);
  for (const node of train) shares[node * classes + labels[node]] = 1 / train.length;
  const targets = np.array(shares).reshape([features.rows, classes]);

  const dropoutFactors = (key, shape) => np.where(random.bernoulli(key, 0.5, shape), 2, 0);
  const crossEntropy = valueAndGrad((logits) => nn.logSoftmax(logits).mul(targets.ref).sum().neg());
  const parameters = [glorot(0, [features.columns, width]), glorot(1, [width, classes])];
  return adamSteps(parameters, 0.01, ([inner, outer], key) => {
    const keys = random.split(key);
    const entryFactors = dropoutFactors(keys.ref.slice(0), [features.values.length]);
    const hiddenFactors = dropoutFactors(keys.slice(1), [features.rows, width]);
    const keep = (entries) => np.take(entryFactors.ref, entries, 0);
    const secondLayer = (sums, w) => np.matmul(nn.relu(sums).mul(hiddenFactors.ref), w);
    const [scores, pullBack] = vjp(secondLayer, [propagate(project(inner.ref, keep)), outer]);
    const [loss, ofLogits] = crossEntropy(propagate(scores));
    const [ofSums, ofOuter] = pullBack(propagate(ofLogits));
    const ofInner = projectBack(propagate(ofSums), keep).add(inner.ref.mul(decay));
    const penalty = np.square(inner).sum();
    return [loss.add(penalty.mul(decay / 2)), [ofInner, ofOuter]];
  });
}
