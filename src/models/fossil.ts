/**
 * FOSSIL. Sangare et al., "A Fused Gromov-Wasserstein Approach to Subgraph Contrastive Learning".
 * FOSSILv2 is `nodeLoss: "sampled"`.
 */
import { adam, addAll, arange, ArcgradError, axis, binaryCrossEntropy, centrality } from "arcgrad";
import { choice, concat, cosine, count, degree, dropEdges, dropout, edgeSoftmax } from "arcgrad";
import { encoder, forPart, fraction, gatLayer, gcnLayer, inTraining, joinAxes } from "arcgrad";
import { layer, layerNamed, leakyRelu, linear, method, minimize, mlp, normalize } from "arcgrad";
import { normalizeFeatures, positive, prelu, propagate, sub, symmetricInfoNce } from "arcgrad";
import { symmetricWeights, whole, within, withSelfLoops, zeros } from "arcgrad";
import type { Axis, Context, Graph, Key, Model, OptionsOf, Tensor } from "arcgrad";
import { fusedGromovWasserstein, gcnii, subgraphSampler } from "arcgrad/parts";
import type { SubgraphSampler } from "arcgrad/parts";

const defaults = {
  steps: 300,
  rate: 1e-3,
  gateRate: 1e-3,
  widths: within([256, 128], { from: 1, whole: true }),
  gateWidth: whole(64),
  dropout: 0.4,
  gateDropout: 0.2,
  attentionDropout: 0.4,
  temperature: positive(2),
  alpha: fraction(0.1),
  beta: positive(1),
  iterations: whole(20, 0),
  anchors: whole(300),
  subgraphSize: whole(12),
  normalizeFeatures: false,
  structureScale: positive(1),
  gateNorm: 0.01,
  gateBalance: 1,
  gateLoss: choice("mean", "sum"),
  nodeLoss: choice("all", "sampled", "none"),
  distance: choice("fused", "wasserstein", "gromov", "cosine"),
  encoder: choice("gated", "gcn", "gcnii"),
  view: choice("gat", "gcn", "gatOnFeatures", "featureAttention", "random"),
  edgeDrop: 0.15,
  centrality: choice("degree", "none", "degreeByNodes", "degreeByEdges", "pageRank", "eigenvector"),
};

type Options = OptionsOf<typeof defaults>;
type Rows = Tensor<["node", "embedding"]>;
type Blocks = Tensor<["subgraph", "member", "embedding"]>;

/**
 * Equation 5: one set of weights as an MLP and as a GCN without self-loops.
 * The encoders of table 4 have one channel.
 */
export function channelEncoder({ feature }: Graph, out: Axis<"embedding">, options: Options) {
  const { widths, dropout: rate, structureScale } = options;
  if (options.encoder !== "gated") {
    const plain =
      options.encoder === "gcn"
        ? encoder(gcnLayer, feature, widths, { activation: "prelu", dropout: rate })
        : gcnii(feature, out, { dropout: rate });
    return layer({ plain }, (g: Graph): Rows[] => [plain(g, g.x)]);
  }
  const [hidden, activate] = [axis("hidden", widths[0]), prelu()];
  const first = linear(feature, hidden, { bias: false, init: "glorot" });
  const second = linear(hidden, out, { bias: false, init: "glorot" });
  return layer({ first, activate, second }, (g: Graph): Rows[] => {
    const [normalised, h] = [symmetricWeights(g), first(dropout(g.x, rate, forPart(g.mode, 0)))];
    const finish = (z: typeof h, k: number) =>
      second(dropout(activate(z), rate, forPart(g.mode, k)));
    const spread = propagate(normalised, finish(propagate(normalised, h), 2));
    return [finish(h, 1), spread.mul(structureScale)];
  });
}

/** The gate's last input, and the ablations of table 6. */
function standing(graph: Graph, { centrality: measure }: Options): Tensor<["node"]> {
  if (measure === "none") return zeros([graph.node]);
  if (measure === "degreeByNodes") return degree(graph).div(count(graph.node).sub(1).maximum(1));
  if (measure === "degreeByEdges") return degree(graph).div(graph.weight.sum().maximum(1e-30));
  return centrality(graph, measure);
}

/** Section 4.3, and the ablations of table 5. */
function viewGenerator({ feature }: Graph, out: Axis<"embedding">, options: Options) {
  const { view, attentionDropout } = options;
  if (view === "random") return undefined;
  if (view === "gat" || view === "gcn")
    return layerNamed(view)(out, out, { dropout: attentionDropout });
  if (view === "gatOnFeatures") {
    const attend = gatLayer(feature, out, { dropout: attentionDropout });
    return layer({ attend }, (g: Graph) => attend(g, g.x));
  }
  const project = linear(out, out);
  const [sender, receiver] = [0, 1].map(() => linear(feature, axis("score", 1)));
  return layer({ project, sender, receiver }, (plain: Graph, h: Rows) => {
    const g = withSelfLoops(plain);
    const scores = sender(g.x).gather(g.source).add(receiver(g.x).gather(g.target)).sum(1);
    const weight = dropout(edgeSoftmax(g, leakyRelu(scores, 0.2)), attentionDropout, g.mode);
    return propagate({ ...g, weight }, project(h));
  });
}

/** Equations 10 and 11. The negatives of a subgraph are the next one and its view. */
export function subgraphLoss(h: Rows, view: Rows, sampler: SubgraphSampler, options: Options) {
  const { members, adjacency } = sampler;
  const [[subgraph, member], [, out]] = [members.axes, h.axes];
  const closeness = <A extends string[]>(x: Tensor<A>) => x.div(-options.temperature).exp();
  const [real, generated] = [h, view].map((rows) => normalize(rows).gather(members));
  const columns = (b: Blocks) => b.transpose([subgraph, out, member]);
  const alpha = { fused: options.alpha, wasserstein: 1, gromov: 0, cosine: 1 }[options.distance];
  function similarity(other: Blocks, links: typeof adjacency): Tensor<["subgraph"]> {
    if (options.distance === "cosine") return closeness(sub(1, cosine(real.sum(1), other.sum(1))));
    const [across, c1, c2] = [real.matmul(columns(other)), adjacency, links].map(closeness);
    return closeness(fusedGromovWasserstein(across, c1, c2, { ...options, alpha }).distance);
  }
  const next = arange(subgraph).add(1).remainder(count(subgraph).toI32()).clampToIndex(subgraph);
  const softLinks = generated.matmul(columns(generated));
  const positive = binaryCrossEntropy(similarity(generated, softLinks), 1);
  const [first, second] = [
    similarity(real.gather(next), adjacency.gather(next)),
    similarity(generated.gather(next), softLinks.gather(next)),
  ].map((u) => binaryCrossEntropy(u, 0).mul(count(subgraph).greater(1).toF32()));
  return positive.add(first).add(second).mean().div(3);
}

function build(input: Graph, options: Options, { data, seed }: Context): Model {
  const graph = options.normalizeFeatures ? normalizeFeatures(input) : input;
  const { temperature: tau, anchors, subgraphSize, alpha, widths } = options;
  if (widths.length !== 2) throw new ArcgradError("FOSSIL has two layers, so give two widths.");
  const [out, one] = [axis("embedding", widths[1]), axis("gate", 1)];
  const encode = channelEncoder(graph, out, options);
  const generate = viewGenerator(graph, out, options);
  const joined = joinAxes("joined", [out, out, one]);
  const gate = mlp([joined, options.gateWidth, one], { dropout: options.gateDropout });
  const sampler = subgraphSampler(data, { anchors, size: subgraphSize, hops: 2, seed });
  const column = standing(graph, options).broadcast([graph.node, one]);

  // Equations 6 to 9.
  const evidence = ([own, spread]: Rows[]) => concat([own, spread, column], -1, joined);
  const share = (g: Graph, h: Rows[]) => gate(evidence(h), forPart(g.mode, 3)).sum(one).sigmoid();
  const fuse = (g: Graph, h: Rows[]) => (h.length > 1 ? h[0].add(h[1].mul(share(g, h))) : h[0]);

  // Equations 13 and 14.
  function nodeLoss(views: Rows[]) {
    const [a, b]: Tensor<[string, "embedding"]>[] =
      options.nodeLoss === "sampled" ? views.map((h) => h.gather(sampler.covered)) : views;
    return options.nodeLoss === "none" ? 0 : symmetricInfoNce(a, b, tau);
  }

  // Equation 15.
  function gateLoss(g: Graph, [own, spread]: Rows[]) {
    const lambda = share(g, [own, spread]);
    const total = (x: typeof lambda) => (options.gateLoss === "sum" ? x.sum() : x.mean());
    const norm = total(lambda.square()).add(1e-12).sqrt().mul(options.gateNorm);
    const balance = lambda.mean().add(alpha).sub(1).abs().mul(options.gateBalance);
    return addAll([total(lambda.mul(cosine(own, spread))), norm, balance]);
  }

  const modules = { encode, generate, gate };
  function step(key: Key) {
    const [g, other] = key.split().map((own) => inTraining(graph, own));
    const channels = encode(g);
    const edgeless = { ...other, weight: zeros([g.edge]) };
    const generated = generate
      ? channels.map((h, k) => generate(k === channels.length - 1 ? g : edgeless, h))
      : encode(dropEdges(other, options.edgeDrop, key.fold(2)));
    const [h, view] = [fuse(g, channels), fuse(other, generated)];
    const loss = subgraphLoss(h, view, sampler, options).add(nodeLoss([h, view]));
    const contrast = { loss, optimizer: adam(options.rate), parameters: { encode, generate } };
    if (channels.length === 1) return minimize(modules, contrast);
    const gated = { loss: loss.add(gateLoss(g, channels)), optimizer: adam(options.gateRate) };
    return minimize(modules, contrast, { ...gated, parameters: gate });
  }
  return { modules, step, ...sampler.eachStep, embedding: fuse(graph, encode(graph)) };
}

/** Contrasts subgraphs with generated views under an optimal transport distance. */
export const fossil = method(defaults, build, { small: { subgraphSize: 3, iterations: 2 } });
