// Methods with one mistake each, as a researcher would write them, and their correct twins.
import { arange, axis, batchNorm, concat, cosine, count, crossEntropy, degree } from "arcgrad";
import { deliberate, dot, dropEdges, dropNodes, dropout, dropUndirectedEdges } from "arcgrad";
import { edgeSoftmax, encoder, evaluation, forPart, gatLayer, gradients, hostCall } from "arcgrad";
import { infoNce, inTraining, layer, linear, maskFeatures, meanWeights, method } from "arcgrad";
import { mlp, movingAverage, normalize, ones, propagate, randomKey } from "arcgrad";
import { relu, shuffleFeatures, softmax, softmaxBy, sparse, state, train, views } from "arcgrad";
import { maskedMean, where, withSelfLoops } from "arcgrad";
import { attention, kMeans } from "arcgrad/parts";
import { runChecks } from "arcgrad/testing";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { data, linesNamed, mistakesIn } from "./support.js";

beforeEach(() => void vi.spyOn(process, "emitWarning").mockImplementation(() => {}));
afterEach(() => void vi.restoreAllMocks());

const rates = { edgeDrop: [0.2, 0.4], featureDrop: [0.3, 0.4] };
const agree = (a, b) => infoNce(a, b, 0.5).mean();
const size = (h) => h.square().mean();

/** A method around one encoder. */
const withLoss =
  (loss, options = {}, kind = "gcn") =>
  (g) => {
    const f = encoder(kind, g.feature, [4, 4], options);
    const head = mlp([f.out, 4, f.out]);
    const target = movingAverage(f, 0.9);
    const tools = { g, f, head, target };
    return { modules: { f, head, target }, loss: (k) => loss({ ...tools, k }), embedding: f(g) };
  };

const onViews = ({ g, f, k }) => agree(...views(g, rates, k, (view) => f(view)));

/** Each case: its name, the method, and a part of a line that the one warning must name. */
function cases(message, wrong, right) {
  test.for(wrong)("%s", ([, build, line]) => {
    const warnings = mistakesIn(build);
    expect(warnings).toEqual([expect.stringMatching(message)]);
    expect(linesNamed(warnings[0])).toContain(line);
  });
  test.for(right)("silent: %s", ([, build]) => expect(mistakesIn(build)).toEqual([]));
}

const augment = (g, k) => {
  const [edges, features] = k.split();
  return maskFeatures(dropEdges(g, 0.2, edges), 0.2, features);
};
const noisy = (h, k) => h.add(k.normal(h.axes));

// prettier-ignore
describe("one key for two draws", () => cases(/One key is used for two draws/, [
  ["two rates", withLoss(({ g, f, k }) => agree(f(dropEdges(g, 0.2, k)), f(dropEdges(g, 0.4, k)))), "0.4, k"],
  ["two augmentations", withLoss(({ g, f, k }) => size(f(maskFeatures(dropEdges(g, 0.2, k), 0.3, k)))), "0.3, k"],
  ["a helper, twice", withLoss(({ g, f, k, head, target }) => {
    const a = augment(g, k);
    const b = augment(g, k);
    return cosine(head(f(a)), target(b)).mean();
  }), "b = augment"],
  ["equal views", withLoss(({ g, f, k }) => agree(f(augment(g, k)), f(augment(g, k)))), "edges"],
  ["one noise for two tensors", withLoss(({ g, f, k, head }) => agree(noisy(f(g), k), noisy(head(f(g)), k))), "k.normal"],
  ["noise and a mask", withLoss(({ g, f, k }) => size(noisy(f(dropNodes(g, 0.1, k)), k))), "dropNodes"],
  ["two sets of negatives", withLoss(({ g, f, k }) => {
    const from = k.choice([g.edge], g.node);
    const to = k.choice([g.edge], g.node);
    return dot(f(g).gather(from), f(g).gather(to)).mean();
  }), "to = k.choice"],
  ["a shuffle and a drop", withLoss(({ g, f, k }) => agree(f(shuffleFeatures(g, k)), f(dropUndirectedEdges(g, 0.2, k)))), "shuffle"],
  ["a fold that a split made too", withLoss(({ g, f, k }) => agree(f(augment(g, k)), f(dropEdges(g, 0.5, k.fold(0))))), "k.fold(0)"],
  ["dropout as the only view", withLoss(({ g, f, k }) => agree(f(inTraining(g, k)), f(inTraining(g, k))), { dropout: 0.2 }), "inTraining"],
  ["one mode for two dropouts", withLoss(({ g, f, k }) => {
    const { mode } = inTraining(g, k);
    return size(dropout(f(g, dropout(g.x, 0.5, mode)), 0.5, mode));
  }), "0.5, mode"],
  ["one attention mask in two layers", (g) => {
    const [a, b] = [0, 1].map(() => gatLayer(g.feature, g.feature, { dropout: 0.5 }));
    const f = (view) => b(view, a(view, view.x));
    return { modules: { a, b }, loss: (k) => size(f(inTraining(g, k))), embedding: f(g) };
  }, "b(view, a("],
], [
  ["views", withLoss(onViews, { dropout: 0.2, norm: "batch" })],
  ["split keys", withLoss(({ g, f, k }) => agree(...k.split().map((own) => f(augment(g, own)))))],
  ["one draw, read twice", withLoss(({ g, f, k, head }) => {
    const noise = k.normal(f(g).axes);
    return size(head(f(g).add(noise)).sub(noise));
  })],
  ["a view through two encoders, and twice", withLoss(({ g, f, k, target }) => {
    const [a, b] = views(g, rates, k);
    return cosine(f(a), target(b)).add(cosine(f(b), target(a))).mean().add(size(f(a)));
  }, { dropout: 0.2 })],
  ["a key beside its own parts", withLoss(({ g, f, k }) => size(f(inTraining(dropEdges(g, 0.2, k), k))), { dropout: 0.2 })],
  ["a mode for each dropout", withLoss(({ g, f, k }) => {
    const { mode } = inTraining(g, k);
    return size(dropout(f(g, dropout(g.x, 0.5, forPart(mode, 0))), 0.5, forPart(mode, 1)));
  })],
  ["one mask for the input and for the loss", withLoss(({ g, f, k }) => {
    const isHidden = () => k.bernoulli([g.node], 0.5);
    const restored = f(g, where(isHidden(), 0, g.x));
    return maskedMean(restored.square().sum(1), isHidden());
  })],
  ["a rate of 0", withLoss(({ g, f, k }) => size(f(maskFeatures(dropEdges(g, 0, k), 0.3, k))))],
  ["marked", withLoss(({ g, f, k }) => {
    const common = deliberate("sharedKey", k);
    return agree(f(augment(g, common)), f(dropEdges(g, 0.5, common.fold(0))));
  })],
]));

// prettier-ignore
describe("two views that are one", () => cases(/two views .* are the same expression/, [
  ["one view, twice", withLoss(({ g, f, k }) => {
    const [a] = views(g, rates, k);
    return infoNce(f(a), f(a), 0.2).mean();
  }), "infoNce"],
  ["a cosine", withLoss(({ g, f }) => cosine(f(g), f(g).stopGradient()).mean()), "cosine"],
  ["a difference", withLoss(({ g, f }) => size(f(g).sub(f(g)))), "sub"],
  ["no dropout to tell them apart", withLoss(({ g, f, k }) => agree(...k.split().map((own) => f(inTraining(g, own))))), "infoNce"],
  ["InfoNCE by hand", withLoss(({ g, f }) => {
    const [u, v] = [normalize(f(g)), normalize(f(g))];
    return u.matmul(v.T).logSumExp(1).sub(dot(u, v)).mean();
  }), "dot(u, v)"],
  ["InfoNCE as a cross-entropy", withLoss(({ g, f }) => {
    const [u, v] = [normalize(f(g)), normalize(f(g))];
    return crossEntropy(u.matmul(v.T).div(0.5), arange(g.node)).mean();
  }), "crossEntropy"],
], [
  ["an inner-product decoder", withLoss(({ g, f }) => size(f(g).matmul(f(g).T)))],
  ["a moving average on the same graph", withLoss(({ g, f, target }) => cosine(f(g), target(g)).mean())],
  ["distances of unit rows", withLoss(({ g, f }) => {
    const u = normalize(f(g));
    return dot(u, u).broadcast([g.node, g.node], [0]).sub(u.matmul(u.T)).exp().mean();
  })],
  ["a straight-through estimator", withLoss(({ g, f }) => size(f(g).sub(f(g).stopGradient()).add(f(g).floor())))],
  ["marked", withLoss(({ g, f }) => deliberate("sameViews", agree(f(g), f(g))))],
]));

// prettier-ignore
describe("randomness that stands still", () => cases(/same random numbers in every step/, [
  ["randomKey in the loss", withLoss(({ g, f }) => onViews({ g, f, k: randomKey(0) }), { dropout: 0.1 }), "randomKey(0)"],
  ["one of two views", withLoss(({ g, f, k }) => agree(f(augment(g, k)), f(augment(g, randomKey(7).fold(1))))), "randomKey(7)"],
  ["a view made beside the loss", (g, _, { seed }) => {
    const corrupted = shuffleFeatures(g, randomKey(seed));
    return withLoss(({ f }) => agree(f(g), f(corrupted)))(g);
  }, "corrupted ="],
], [
  ["a projection that the embedding has too", (g) => {
    const x = g.x.matmul(randomKey(0).normal([g.feature, g.feature]));
    return withLoss(onViews)({ ...g, x });
  }],
  ["a counter of one's own", withLoss(({ g, f }) => onViews({ g, f, k: randomKey(0).fold(counter) }))],
  ["the start of k-means", withLoss(({ g, f }) => size(kMeans(f(g), axis("cluster", 2), randomKey(0)).centres).add(size(f(g))))],
  ["marked", withLoss(({ g, f }) => onViews({ g, f, k: deliberate("fixedNoise", randomKey(0)) }))],
].map(([name, build]) => [name, (g) => {
  const model = build(g);
  return { ...model, modules: { ...model.modules, counter } };
}])));
const counter = state([], 0, "i32");

const byHand = ({ g, f, k }) => agree(...k.split().map((own) => f(augment(g, own))));
const withHead = (options, modeOf) => (g) => {
  const model = withLoss(onViews)(g);
  const { f } = model.modules;
  const project = mlp([f.out, 4, f.out], options);
  const loss = (k) => agree(...views(g, rates, k, (view) => project(f(view), modeOf(view, g))));
  return { ...model, modules: { f, project }, loss };
};

// prettier-ignore
describe("no training mode", () => cases(/never runs in training mode/, [
  ["dropout in views by hand", withLoss(byHand, { dropout: 0.5 }), "augment(g, own)"],
  ["attention dropout", withLoss(byHand, { layer: { dropout: 0.5 } }, "gat"), "augment(g, own)"],
  ["batch norm", withLoss(byHand, { norm: "batch" }), "augment(g, own)"],
  ["a head with the plain graph's mode", withHead({ dropout: 0.5 }, (_, g) => g.mode), "project(f(view)"],
  ["a head's norm in evaluation", withHead({ norm: "batch" }, () => evaluation), "project(f(view)"],
  ["a bare dropout", withLoss(({ g, f, k }) => {
    const x = dropout(g.x, 0.5, inTraining(g, k).mode);
    return size(dropout(f(g, x), 0.5, g.mode));
  }), "0.5, g.mode"],
  ["a bare norm", (g) => {
    const [lin, norm] = [linear(g.feature, g.feature), batchNorm(g.feature)];
    const h = norm(lin(g.x), g.mode);
    return { modules: { lin, norm }, loss: () => size(h), embedding: h };
  }, "h = norm"],
  ["the norms of a moving average", withLoss(({ g, f, k, target }) => cosine(f(inTraining(g, k)), target(g)).mean(), { norm: "batch" }), "target(g)"],
], [
  ["a head with the view's mode", withHead({ dropout: 0.5, norm: "batch" }, (view) => view.mode)],
  ["a teacher in evaluation", withLoss(({ g, f, k }) => agree(f(inTraining(g, k)), f(g).stopGradient()), { dropout: 0.5, norm: "batch" })],
  ["the outputs of each layer", withLoss(({ g, f, k }) => size(f.outputs(inTraining(g, k))[1]).add(size(f(g))), { dropout: 0.5 })],
  ["a frozen encoder in a later phase", (g) => {
    const { loss, ...model } = withLoss(onViews, { dropout: 0.5, norm: "batch" })(g);
    const { head } = model.modules;
    return { ...model, phases: [{ loss }, { loss: () => size(head(model.embedding)), parameters: { head } }] };
  }],
  ["marked", withLoss(({ g, f, k }) => byHand({ g, k, f: deliberate("evaluationMode", f) }), { dropout: 0.5, norm: "batch" })],
]));

const behind = (change) => (g) => {
  const f = encoder("gcn", g.feature, [4]);
  const out = linear(f.out, f.out);
  const model = { modules: { f, out }, loss: (k) => onViews({ g, f, k }), embedding: out(f(g)) };
  return { ...model, ...change({ g, f, out, model }) };
};
const ownStep = (loss, parameters) => () => ({
  loss,
  updates: parameters.map((p) => p.becomes(p.sub(gradients(loss, p)))),
  state: {},
});

// prettier-ignore
describe("untrained parameters", () => {
  cases(/No gradient or update reaches/, [
    ["a head that the loss forgets", behind(() => ({})), "out = linear"],
    ["behind stopGradient", behind(({ g, f, out }) => ({ loss: () => size(out(f(g).stopGradient())) })), "f = encoder"],
    ["left out of `parameters`", behind(({ f, model }) => ({ loss: () => size(model.embedding), parameters: { f } })), "out = linear"],
    ["a gradient of zeros", behind(({ g, f, out }) => ({ loss: undefined, step: ownStep(size(f(g)), [f.layers[0].bias, f.layers[0].project.weight, out.weight, out.bias]) })), "out = linear"],
    ["beside a driver", behind(() => ({ driver: async () => ({}) })), "out = linear"],
  ], [
    ["a head that only the loss has", withLoss(({ g, f, k, head }) => agree(...views(g, rates, k, (view) => head(f(view)))))],
    ["a second phase", behind(({ model }) => ({ loss: undefined, phases: [{ loss: model.loss }, { loss: () => size(model.embedding) }] }))],
    ["nothing to train", behind(() => ({ loss: undefined, phases: [] }))],
    ["stored weights", behind(({ out }) => ({ weights: [out.weight.assign(new Float32Array(16)), out.bias.assign([0, 0, 0, 0])] }))],
    ["marked", behind(({ out }) => void deliberate("untrained", out))],
  ]);

  test("silent: what a driver assigns", async () => {
    const assign = (out) => [out.weight.assign(new Float32Array(16).fill(1)), out.bias.assign([0, 1, 2, 3])];
    const build = behind(({ out }) => ({ driver: async (session) => ({ afterStep: () => session.set(assign(out)) }) }));
    const { warnings } = await train(method({ steps: 1 }, build), data, { backend: "reference", evaluate: false });
    expect(warnings.join()).not.toContain("No gradient");
  });
});

/** Two layers of one's own, in a plain function. `mix` puts a layer of the library first or last. */
const ownLayers =
  (aggregate, { mix = "", loss = onViews, depth = 2 } = {}) =>
  (g) => {
    const steps = Array.from({ length: depth }, () => linear(g.feature, g.feature));
    const gcn = encoder("gcn", g.feature, [4]);
    const ofLibrary = (view, h) => gcn(view, h).rename(1, g.feature);
    function f(view) {
      const x = mix === "first" ? ofLibrary(view, view.x) : view.x;
      const h = steps.reduce((rows, step) => relu(aggregate(view, step(rows))), x);
      return mix === "last" ? ofLibrary(view, h) : h;
    }
    return { modules: { steps, gcn }, loss: (k) => loss({ g, f, k }), embedding: f(g) };
  };
const summed = (v, h) => h.gather(v.source).sumBy(v.target);
const scoresOf = (v, h) => dot(h.gather(v.source), h.gather(v.target));
const attend = (v, h, shares) => h.gather(v.source).mul(shares).sumBy(v.target);
const dropping = (drop) => ({
  loss: ({ g, f, k }) => agree(...k.split().map((own) => f(drop(g, 0.2, own)))),
});
const ownMask = (g, p, k) => ({ ...g, weight: g.weight.mul(k.bernoulli([g.edge], p).toF32()) });

// prettier-ignore
describe("dropped edges that still count", () => cases(/without the view's graph.weight/, [
  ["sumBy", ownLayers(summed), "summed ="],
  ["meanBy", ownLayers((v, h) => h.gather(v.source).meanBy(v.target)), "meanBy"],
  ["maxBy", ownLayers((v, h) => h.gather(v.source).maxBy(v.target)), "maxBy"],
  ["a mean of weighted terms", ownLayers((v, h) => h.gather(v.source).mul(v.weight).meanBy(v.target)), "meanBy"],
  ["a softmax before the weights", ownLayers((v, h) => attend(v, h, softmaxBy(scoresOf(v, h), v.target).mul(v.weight))), "softmaxBy"],
  ["with self-loops", ownLayers((v, h) => summed(withSelfLoops(v), h)), "summed ="],
  ["divided by the view's degree", ownLayers((v, h) => summed(v, h).div(degree(v).add(1)), { depth: 1 }), "summed ="],
  ["after a GCN", ownLayers(summed, { mix: "first" }), "summed ="],
  ["before a GCN", ownLayers(summed, { mix: "last", ...dropping(dropEdges) }), "summed ="],
  ["dropNodes", ownLayers(summed, dropping(dropNodes)), "summed ="],
  ["dropUndirectedEdges", ownLayers(summed, dropping(dropUndirectedEdges)), "summed ="],
  ["a mask of one's own", ownLayers(summed, dropping(ownMask)), "summed ="],
  ["a sparse matrix of ones", ownLayers((v, h) => sparse(ones([v.edge]), v.target, v.source).matmul(h)), "sparse("],
  ["the plain graph's weights", (g) => ownLayers((_, h) => propagate(g, h))(g), "propagate(g, h)"],
  ["a decoder", withLoss(({ g, f, k }) => {
    const [view, decode] = [dropEdges(g, 0.5, k), layer({}, summed)];
    return size(decode(view, f(view)));
  }), "summed ="],
], [
  ["weighted", ownLayers((v, h) => attend(v, h, v.weight))],
  ["meanWeights", ownLayers((v, h) => propagate(meanWeights(v), h), dropping(dropNodes))],
  ["edgeSoftmax", ownLayers((v, h) => attend(v, h, edgeSoftmax(v, scoresOf(v, h))))],
  ["a masked maximum", ownLayers((v, h) => where(v.weight.greater(0), h.gather(v.source), -1e9).maxBy(v.target))],
  ["a softmax by hand", ownLayers((v, h) => {
    const scores = scoresOf(v, h);
    const terms = scores.sub(scores.maxBy(v.target).stopGradient().gather(v.target)).exp().mul(v.weight);
    return attend(v, h, terms.div(terms.sumBy(v.target).add(1e-9).gather(v.target)));
  })],
  ["only features are masked", ownLayers(summed, dropping(maskFeatures))],
  ["a loss over all neighbours", withLoss(({ g, f, k }) => {
    const h = f(dropEdges(g, 0.5, k));
    return cosine(h, h.gather(g.source).meanBy(g.target)).mean();
  })],
  ["features that are smoothed once", (g) => withLoss(onViews)({ ...g, x: summed(g, g.x) })],
  ["an encoder that reads no edges", withLoss(onViews, {}, "dense")],
  ["marked", ownLayers((v, h) => deliberate("droppedEdges", summed(v, h)))],
]));

const ofPairs = (use) =>
  withLoss(({ g, f, k }) => {
    const similar = f(g).matmul(f(g).T);
    return use(similar, g, f(g), k);
  });

// prettier-ignore
describe("all pairs, stored whole", () => cases(/all-pairs tensor .* is stored whole, because it/, [
  ["gathered", ofPairs((s, g) => s.exp().gather(g.source).mean()), "gather(g.source)"],
  ["sorted", ofPairs((s, _, h) => size(h.gather(s.div(2).stopGradient().argsort().min(1).clampToIndex(h.axes[0])))), "argsort"],
  ["joined", ofPairs((s) => concat([s, s.neg()], 1, "both").logSumExp(1).mean()), "concat"],
  ["given to the host", ofPairs((s, _, h) => size(h).mul(hostCall("peek", [s.stopGradient()], [[]], () => [[1]])[0])), "hostCall"],
  ["squared", ofPairs((s) => size(s.matmul(softmax(s)))), "softmax(s)"],
  ["the embedding", (g) => {
    const model = withLoss(onViews)(g);
    return { ...model, embedding: model.embedding.matmul(model.embedding.T) };
  }, "embedding.T"],
  ["reshaped", ofPairs((s, g) => s.reshape([g.node, axis("one", 1), g.node]).exp().mean()), "reshape"],
  ["a dense adjacency", ofPairs((s, g) => size(s.sigmoid().sub(sparse(g.weight, g.source, g.target)))), "sparse("],
], [
  ["reduced", ofPairs((s) => s.div(0.5).logSumExp(1).mean())],
  ["a softmax times rows", ofPairs((s, _, h) => size(softmax(s).matmul(h)))],
  ["its diagonal as the label", ofPairs((s, g) => crossEntropy(s, arange(g.node)).mean())],
  ["attention over all nodes, by sums", ofPairs((_, g, h) => {
    const scores = h.sum(1).broadcast([g.node, g.node], [0]).add(h.mean(1).broadcast([g.node, g.node], [1]));
    return size(softmax(scores.tanh()).matmul(h));
  })],
  ["topK", ofPairs((s, _, h) => size(h.gather(s.topK(1, 2).indices)))],
  ["under a sparse mask", ofPairs((s, g) => s.mul(sparse(g.weight, g.source, g.target)).sum().div(count(g.edge)))],
  ["marked", ofPairs((s, g) => deliberate("allPairs", s).exp().gather(g.source).mean())],
]));

test("train and check give each mistake once, and announce it once", async () => {
  const wrong = method({ steps: 1 }, (g) => {
    attention(axis("width", 4), { head: 4 });
    return withLoss(({ f }) => byHand({ g, f, k: randomKey(0) }), { dropout: 0.5 })(g);
  });
  const expected = [/Did you mean "heads"/, /in every step/, /dropout .* never runs/];
  const { warnings } = await train(wrong, data, { backend: "reference", evaluate: false });
  const [report] = await runChecks(wrong, { only: ["edgeOrder"], runs: 2 });
  expect(report.warnings).toEqual(expected.map((text) => expect.stringMatching(text)));
  expect(warnings.slice(0, 3)).toEqual(report.warnings);
  expect(process.emitWarning).toHaveBeenCalledTimes(3);
});

test("deliberate refuses what it cannot mark", () => {
  expect(() => deliberate("keys", randomKey(0))).toThrow(/"keys" is none of: sharedKey/);
  expect(() => deliberate("sharedKey")).toThrow(/expected a tensor/);
});
