/**
 * MM-FGCN. Luo's thesis, chapter 4: a graph network on a tight frame, whose filters a second
 * network reads off the graph.
 */
import { adam, after, arange, axis, choice, crossEntropy, encoder, forms, fraction } from "arcgrad";
import { full, gradients, graphMethod, input, inTraining, layer, lengthOf, linear } from "arcgrad";
import { maskedMean, method, parameter, parametersOf, pool, positive, rowScaling } from "arcgrad";
import { scaleRows, softplus, vjp, where, whole, within, withSelfLoops } from "arcgrad";
import type { Axis, Batch, Context, Graph, Item, Key, OptionsOf, Tensor } from "arcgrad";
import { bandPassBank, framelets, HostRandom, spectralFilters, splineBank } from "arcgrad/parts";

const onNodes = {
  rate: positive(0.02),
  weightDecay: 5e-4,
  widths: [32],
  dropout: fraction(0.7),
  bank: choice("learned", "haar", "linear", "quadratic"),
  filters: whole(4, 2),
  levels: whole(2),
  order: whole(6),
  alpha: within(0.4, { above: 0, below: 0.5 }),
  selfLoops: true,
  highStart: 0,
  thetaScale: 0.1,
  update: choice("lookAhead", "secondOrder", "joint"),
  lookAheadRate: within(0.02, { from: 0 }),
  metaShare: within(0.2, { from: 0, below: 1 }),
  redrawMeta: false,
};
const nodeDefaults = { ...onNodes, nodeTheta: true, rowScaling };
const onGraphs = { ...onNodes, rate: positive(0.005), widths: [16, 16], dropout: fraction(0) };
type Options = OptionsOf<typeof onNodes>;

/** Φᵀ, for (ω, γ) = M_ξ(X, A). */
function metaFrame(graph: Graph, { bank, filters, alpha, levels, order, selfLoops }: Options) {
  const [filter, read] = [axis("filter", filters), encoder("gcn", graph.feature, [16])];
  const [toOmega, toGamma] = [linear(read.out, filter), linear(read.out, axis("gamma", 1))];
  const summary = pool(graph, read(graph), "mean");
  // ω starts near 1, 2, 3, ..., which makes the low band narrow. No band can vanish.
  const widths = toOmega(summary).add(arange(filter).toF32().add(1)).square().add(0.01);
  const gamma = softplus(toGamma(summary).sum(1).sub(2)).add(2);
  const degree = { learned: 0, haar: 1, linear: 2, quadratic: 3 }[bank];
  const bands = degree
    ? framelets(splineBank(degree), full([graph.graph], 2), levels)
    : framelets(bandPassBank(widths, alpha), gamma, levels);
  const analyse = spectralFilters(selfLoops ? withSelfLoops(graph) : graph, bands, order);
  return layer(degree ? {} : { read, toOmega, toGamma }, analyse);
}

/** Algorithm 3: Φ Θ Φᵀ H W. Φ is the transpose of Φᵀ, which `vjp` derives. */
function convolution(frame: ReturnType<typeof metaFrame>, options: Options, node?: Axis<"node">) {
  const start = where(arange(frame.band).equal(0), 1, options.highStart);
  return (from: Axis, to: Axis) => {
    const [project, bias] = [linear(from, to, { bias: false, init: "glorot" }), parameter([to], 0)];
    const [ofBand, ofNode] = [parameter([frame.band], 0), node && parameter([node, frame.band], 0)];
    const ofAll = ofBand.mul(options.thetaScale).add(start);
    const theta = ofNode?.mul(options.thetaScale).add(ofAll) ?? ofAll;
    return layer({ project, bias, ofBand, ofNode }, (_: Graph, h: Tensor<["node", string]>) => {
      const [bands, synthesise] = vjp(frame, project(h));
      return synthesise(bands.mul(theta)).add(bias);
    });
  };
}

/** Algorithm 4: the main labels' gradient is taken where the meta labels would move ξ. */
function metaTraining<I extends Item>(
  frame: object,
  logits: (key: Key) => Tensor<[I, "class"]>,
  { update, rate, weightDecay, lookAheadRate, metaShare, redrawMeta }: Options,
  { labels, seed, stepsPerEpoch: every, task }: Context<I>,
) {
  const [xi, { host }] = [Object.values(parametersOf(frame)), labels];
  const drawn = new HostRandom(seed).shuffle(host.train.slice());
  const meta = new Set(drawn.subarray(0, metaShare * drawn.length));
  const isHeldOut = input<[I], "bool">("meta", labels.train.axes, "bool");
  const items = (batch: Batch) => (task === "graph" ? batch.graphs : host.of.map((_, k) => k));
  const feed = (batch: Batch) => [isHeldOut.assign(items(batch).map((k) => Number(meta.has(k))))];
  function loss(key: Key) {
    const errors = crossEntropy<[I], "class">(logits(key), labels.of);
    if (update === "joint" || xi.length === 0) return maskedMean(errors, labels.train);
    const redrawn = labels.train.and(key.fold(-1).bernoulli<[I]>(labels.train.axes, metaShare));
    const isMeta = redrawMeta ? redrawn : isHeldOut;
    const ahead = gradients(maskedMean(errors, isMeta), xi)
      .map((slope) => (update === "secondOrder" ? slope : slope.stopGradient()))
      .map((slope, k) => xi[k].becomes(xi[k].sub(slope.mul(lookAheadRate))));
    return after(ahead, maskedMean(errors, labels.train.and(isMeta.not())));
  }
  const best = { patience: Infinity, watch: "validation", every } as const;
  const stopping = host.validation.length > 0 ? best : undefined;
  return { loss, optimizer: adam(rate, { weightDecay }), stopping, feed };
}

/** Equation 4.6. */
function ofNodes(given: Graph, options: OptionsOf<typeof nodeDefaults>, context: Context) {
  const [graph, { classes }, { dropout }] = [scaleRows(given, options), context.labels, options];
  const [frame, widths] = [metaFrame(graph, options), [...options.widths, lengthOf(classes)]];
  const convolve = convolution(frame, options, options.nodeTheta ? graph.node : undefined);
  const encode = encoder(convolve, graph.feature, widths, { dropout, activateLast: false });
  const classify = (view: Graph) => encode(view).rename(-1, classes);
  const training = metaTraining(frame, (key) => classify(inTraining(graph, key)), options, context);
  const embedding = encode.outputs(graph).at(-2) ?? graph.x;
  return { modules: { frame, encode }, ...training, embedding, logits: classify(graph) };
}

/** Equation 4.5: MM-FGPool sums each band over the nodes. */
function ofGraphs(graph: Graph, options: Options, context: Context<"graph">) {
  const [frame, { widths, dropout }] = [metaFrame(graph, options), options];
  const encode = encoder(convolution(frame, options), graph.feature, widths, { dropout });
  const out = axis("pooled", lengthOf(frame.band) * lengthOf(encode.out));
  const project = linear(encode.out, encode.out, { bias: false });
  const head = linear(out, context.labels.classes);
  const embed = (view: Graph) =>
    pool(view, frame(project(encode(view)))).reshape([view.graph, out]);
  const logits = (key: Key) => head(embed(inTraining(graph, key)));
  const training = metaTraining(frame, logits, options, context);
  const [modules, embedding] = [{ frame, encode, project, head }, embed(graph)];
  return { modules, ...training, embedding, logits: head(embedding) };
}

const small = { order: 2, filters: 3, widths: [3] };

/** Classifies nodes or graphs through framelet filters that a second network chooses. */
export const mmFgcn = forms(
  method(nodeDefaults, ofNodes, { tasks: ["node"], small }),
  graphMethod({ ...onGraphs, epochs: 25, batchSize: 64 }, ofGraphs, { supervised: true, small }),
);
