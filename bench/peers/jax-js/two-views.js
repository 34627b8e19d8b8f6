/** GRACE and BGRL, with the widths and drop rates of ours, and sparse products as in workloads.js. */
import { nn, numpy as np, random, tree, valueAndGrad, vjp } from "@jax-js/jax";
import { adamSteps, glorot, normalisedAdjacency, normalisedFeatures, prelu } from "./parts.js";
import { transposed } from "./sparse.js";

const DROP_RATES = [
  { edge: 0.2, feature: 0.3 },
  { edge: 0.4, feature: 0.4 },
];
const TEMPERATURE = 0.4;

/** The products of jax-js are up to twice as fast when this divides their sides. */
const TILE = 128;

/** The nodes, followed by rows of padding that no mean counts. */
function paddedNodes({ features: { rows: count } }) {
  const rows = Math.ceil(count / TILE) * TILE;
  const isReal = np.array(new Float32Array(rows).fill(1, 0, count)).reshape([rows, 1]);
  const masked = (x) => x.mul(isReal.ref);
  return { count, rows, padding: rows - count, masked, mean: (x) => masked(x).sum(0).div(count) };
}

/** Gives a function from a key to two views, each with its sparse products and their transposes. */
function viewPairs(graph, layout, { count, rows }) {
  const features = { ...normalisedFeatures(graph), rows };
  const looped = normalisedAdjacency(graph);
  const links = { ...looped, rows, columns: rows, values: looped.values.map(() => 1) };
  const matrices = [features, transposed(features), links, transposed(links)];
  const [project, projectBack, propagate, propagateBack] = matrices.map(layout);
  const [sources, targets] = [links.column, links.row].map((ends) =>
    np.array(Int32Array.from(ends), { dtype: np.int32 }),
  );
  const kept = (key, rate, shape) => np.where(random.bernoulli(key, 1 - rate, shape), 1, 0);
  const pick = (factors) => (entries) => np.take(factors.ref, entries, 0);

  function view(rates, keys) {
    const mask = kept(keys.ref.slice(0), rates.feature, [features.columns, 1]);
    const edges = kept(keys.slice(1), rates.edge, [graph.source.length]);
    const present = np.concatenate([edges, np.ones([count])]);
    const degrees = propagate(np.ones([rows, 1]), pick(present)).reshape([rows]);
    const scaleOf = pick(np.divide(1, np.sqrt(degrees)));
    const weights = pick(present.mul(scaleOf(sources.ref)).mul(scaleOf(targets.ref)));
    return {
      project: (weight) => project(weight.mul(mask.ref)),
      projectBack: (slopes) => projectBack(slopes).mul(mask.ref),
      propagate: (h) => propagate(h, weights),
      propagateBack: (slopes) => propagateBack(slopes, weights),
    };
  }
  return (key) => {
    const keys = random.split(key, [2, 2]);
    return DROP_RATES.map((rates, k) => view(rates, keys.ref.slice(k)));
  };
}

const dense = (seed, inputs, outputs) => ({
  weight: glorot(seed, [inputs, outputs]),
  bias: np.zeros([outputs]),
});
const applyDense = (x, { weight, bias }) => np.matmul(x, weight).add(bias);

/** Two GCN layers. `finish(sums, layer)` is what follows the propagation in each. */
function encode(view, [{ weight: first, ...inner }, { weight: second, ...outer }], finish) {
  const hidden = finish(view.propagate(view.project(first)), inner);
  return finish(view.propagate(np.matmul(hidden, second)), outer);
}

/** The same, with the function that takes the slopes of the result to those of the layers. */
function encodeWithSlopes(
  view,
  [{ weight: first, ...inner }, { weight: second, ...outer }],
  finish,
) {
  const middle = (sums, layer, weight) => np.matmul(finish(sums, layer), weight);
  const [h, middleBack] = vjp(middle, [view.propagate(view.project(first)), inner, second]);
  const [embedding, endBack] = vjp(finish, [view.propagate(h), outer]);
  const pullBack = (slopes) => {
    const [ofOuterSums, ofOuter] = endBack(slopes);
    const [ofSums, ofInner, ofSecond] = middleBack(view.propagateBack(ofOuterSums));
    const ofFirst = view.projectBack(view.propagateBack(ofSums));
    return [
      { weight: ofFirst, ...ofInner },
      { weight: ofSecond, ...ofOuter },
    ];
  };
  return { embedding, pullBack };
}

/** `lossOf([embeddings, head])` gives the loss of both views' embeddings, and its slopes. */
function differentiate(views, { encoder, head }, finish, lossOf) {
  const passes = views.map((view) => encodeWithSlopes(view, tree.ref(encoder), finish));
  const embeddings = passes.map(({ embedding }) => embedding);
  const [loss, [slopes, ofHead]] = lossOf([embeddings, head]);
  const ofEncoder = passes.map(({ pullBack }, k) => pullBack(slopes[k]));
  return [loss, { encoder: tree.map((a, b) => a.add(b), ...ofEncoder), head: ofHead }];
}

function unitRows(x) {
  const squares = np.square(x.ref).sum(1, { keepdims: true });
  return x.div(np.sqrt(squares.add(1e-24)));
}

/** The loss and its slopes, by hand: 7 products of all pairs, where jax-js would derive 9. */
function infoNce(u, v, nodes) {
  const similarity = (a, b) => np.exp(np.matmul(a.ref.div(TEMPERATURE), b.ref.transpose()));
  const across = similarity(u, v);
  // A node is no negative of itself, and each row of padding has added 1 twice.
  const surplus = Math.exp(1 / TEMPERATURE) + 2 * nodes.padding;
  const [ofU, ofV] = [u, v].map((a, k) => {
    const within = similarity(a, a);
    const total = within.ref.sum(1).add(across.ref.sum(1 - k));
    return { within, total: total.sub(surplus).reshape([-1, 1]) };
  });
  const weighted = (pairs, rows, columns) =>
    pairs.mul(np.divide(1, rows.total.ref).add(np.divide(1, columns.total.ref).transpose()));
  const mixed = weighted(across, ofU, ofV);
  const slopes = (a, own, b, toOthers) =>
    np
      .matmul(weighted(own.within, own, own), a.ref)
      .add(np.matmul(toOthers, b.ref))
      .sub(b.ref.mul(2))
      .div(2 * nodes.count * TEMPERATURE);
  const both = [slopes(u, ofU, v, mixed.ref), slopes(v, ofV, u, mixed.transpose())];
  const spread = nodes.mean(np.log(ofU.total.mul(ofV.total))).sum();
  return [spread.div(2).sub(nodes.mean(u.mul(v)).sum().div(TEMPERATURE)), both];
}

export function grace({ graph }, layout) {
  const nodes = paddedNodes(graph);
  const draw = viewPairs(graph, layout, nodes);
  const finish = (sums, { bias }) => nn.relu(sums.add(bias));
  const project = (h, [first, second]) => applyDense(nn.elu(applyDense(h, first)), second);
  const unitViews = ([embeddings, head]) =>
    embeddings.map((h) => nodes.masked(unitRows(project(h, tree.ref(head)))));
  const lossOf = (inputs) => {
    const [[u, v], pullBack] = vjp(unitViews, [inputs]);
    const [loss, slopes] = infoNce(u, v, nodes);
    return [loss, pullBack(slopes)[0]];
  };
  const parameters = {
    encoder: [dense(0, graph.features.columns, 256), dense(1, 256, 128)],
    head: [dense(2, 128, 128), dense(3, 128, 128)],
  };
  return adamSteps(parameters, 5e-4, (weights, key) =>
    differentiate(draw(key), weights, finish, lossOf),
  );
}

/** Batch norm, which makes a bias before it idle, and PReLU. Running statistics are left out. */
function batchNorm(nodes, sums, { gain, bias, slope }) {
  const centred = sums.ref.sub(nodes.mean(sums));
  const factor = gain.div(np.sqrt(nodes.mean(np.square(centred.ref)).add(1e-5)));
  return prelu(centred.mul(factor).add(bias), slope);
}

export function bgrl({ graph }, layout) {
  const nodes = paddedNodes(graph);
  const draw = viewPairs(graph, layout, nodes);
  const normalise = (sums, layer) => batchNorm(nodes, sums, layer);
  const slope = () => np.full([1], 0.25);
  const layer = (seed, inputs, outputs) => {
    return { ...dense(seed, inputs, outputs), gain: np.ones([outputs]), slope: slope() };
  };
  const encoder = (seed) => [layer(seed, graph.features.columns, 512), layer(seed + 1, 512, 256)];
  const predict = (h, [first, bend, second]) =>
    applyDense(prelu(applyDense(h, first), bend), second);
  const head = [dense(4, 256, 512), slope(), dense(5, 512, 256)];
  const step = (weights, key, target) => {
    const views = draw(key);
    const aims = views.map((view) => unitRows(encode(view, tree.ref(target), normalise)));
    const lossOf = valueAndGrad(([embeddings, predictor]) => {
      const cosines = embeddings.map((h, k) =>
        unitRows(predict(h, tree.ref(predictor))).mul(aims[1 - k]),
      );
      return np.subtract(2, nodes.mean(cosines[0].add(cosines[1])).sum());
    });
    return differentiate(views, weights, normalise, lossOf);
  };
  return adamSteps({ encoder: encoder(0), head }, 5e-4, step, encoder(2));
}
