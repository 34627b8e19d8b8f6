/** CI-GCL. Tan et al., "Community-Invariant Graph Contrastive Learning", 2024. */
import { adam, axis, choice, concat, contrastLoss, dot, fraction, graphMethod } from "arcgrad";
import { inTraining, joinAxes, layer, lengthOf, logit, maskedMean, minimize, mlp } from "arcgrad";
import { normalize, ones, pool, positive, scalar, sub, where, whole } from "arcgrad";
import type { Axis, Context, Graph, Index, Key, Model, Names, OptionsOf, Tensor } from "arcgrad";
import { graphSvd, joinEdges, laplacianEigen, pooledGin, randomNonEdges } from "arcgrad/parts";

const defaults = {
  epochs: 100,
  batchSize: 256,
  rate: positive(1e-3),
  widths: [256, 256],
  maskWidth: whole(128),
  modes: whole(4),
  alpha: 0.8,
  beta: 1,
  temperature: positive(0.2),
  maskTemperature: positive(1),
  edgeDrop: fraction(0.2),
  edgeAdd: fraction(0.2),
  nodeDrop: fraction(0.1),
  featureDrop: fraction(0.1),
  spend: choice("all", "atMost"),
  featureScaling: choice("columns", "bipartite"),
  adversarial: false,
};

type Options = OptionsOf<typeof defaults>;
type Features = Tensor<["node", "feature"]>;
type Spectrum = Tensor<["graph", "mode"]>;

const one = axis("logit", 1);
const inverseRoot = <A extends Names>(x: Tensor<A>) => where(x.greater(0), x, 1).rsqrt();
const change = (after: Spectrum, before: Spectrum) => after.sub(before).square().sum(1).mean();

/**
 * Equation 16: the factor that brings each graph's masks to their budget. Where that is only an
 * upper bound, the loss can shrink the masks to nothing.
 */
function toBudget<I extends string>(
  spent: Tensor<[I]>,
  owner: Index<[I], "graph">,
  budget: Tensor<["graph"]>,
  { spend }: Options,
): Tensor<[I]> {
  const total = spent.sumBy(owner).maximum(1e-6);
  return budget.div(spend === "all" ? total : total.maximum(budget)).gather(owner);
}

/** Mean 0 and a deviation under 3, so that logits can rank the masks but not switch them all off. */
function tamed<A extends Names>(logits: Tensor<A>, counted: Tensor<A, "bool">): Tensor<A> {
  const centred = logits.sub(maskedMean(logits, counted));
  return centred.mul(maskedMean(centred.square(), counted).div(9).add(1).rsqrt());
}

/** Equations 3, 7 and 14: the share of each amount that is masked, times that amount. */
function maskLayer(input: Axis<"input">, options: Options) {
  const score = mlp([input, options.maskWidth, one]);
  function mask<A extends Names>(x: Tensor<[...A, "input"]>, amount: Tensor<A>, u: Tensor<A>) {
    const free = score<A>(x).sum<A, "f32">(-1);
    const logits = options.spend === "all" ? tamed(free, amount.greater(0)) : free;
    const noise = logit(u); // The difference of two Gumbel draws
    return logits.add(noise).div(options.maskTemperature).sigmoid().mul(amount);
  }
  return layer({ score }, mask);
}

/** Section 4.1: a view with other edges, and a reward for sparing the communities. */
export function topologyAugmenter(graph: Graph, options: Options) {
  const { node, graphOfNode, x, weight } = graph;
  const [mode, input] = [axis("mode", options.modes + 1), axis("input", options.modes)];
  const clean = laplacianEigen(graph, mode, { remember: true });
  const u = clean.vectors.slice(mode, input, 1); // The first vector only tells the degrees.
  const pair = joinAxes("input", [input, graph.feature]);
  const [drop, add, dropNode] = [pair, pair, input].map((from) => maskLayer(from, options));
  const [nodes, edges] = [ones([node]), weight.sumBy(graph.target)].map((n) => pool(graph, n));

  function edgeMask(mask: typeof drop, pairs: Graph, share: number, key: Key) {
    const { source: i, target: j } = pairs;
    const parts = [u.gather(i).sub(u.gather(j)).square(), x.gather(i).add(x.gather(j))];
    const noise = key.uniformFor(i.minimum(j), i.maximum(j));
    const soft = mask(concat(parts, -1, pair), pairs.weight, noise); // Equation 4
    const factor = toBudget(soft, graphOfNode.gather(j), edges.mul(share), options);
    return soft.mul(factor).minimum(pairs.weight);
  }

  return layer({ drop, add, dropNode }, (key: Key) => {
    const [dropping, pairing, adding, leaving] = key.split(4);
    const { edgeDrop, edgeAdd, nodeDrop } = options;
    const dropped = { ...graph, weight: weight.sub(edgeMask(drop, graph, edgeDrop, dropping)) };
    const candidates = randomNonEdges(graph, pairing);
    const added = { ...candidates, weight: edgeMask(add, candidates, edgeAdd, adding) };
    const soft = dropNode(u.square(), ones([node]), leaving.uniform([node])); // Equation 8
    const gone = soft.mul(toBudget(soft, graphOfNode, nodes.mul(nodeDrop), options)).minimum(1);
    const lost = gone.gather(graph.source).add(gone.gather(graph.target)).div(2); // Equation 6
    const withoutNodes = (g: Graph): Graph => ({ ...g, weight: g.weight.mul(sub(1, lost)) });
    const moved = (share: number, g: Graph) =>
      share > 0 ? change(laplacianEigen(g, mode).values, clean.values) : scalar(0);
    const removal = moved(edgeDrop, dropped).add(moved(nodeDrop, withoutNodes(graph)));
    const reward = removal.sub(moved(edgeAdd, joinEdges(graph, added))); // Equations 9 and 10
    return { view: joinEdges(withoutNodes(dropped), added), reward, dropped, added };
  });
}

/** Section 4.2: a view with masked features, and by how much their spectrum moves. */
export function featureAugmenter(graph: Graph, nodesInSet: number, options: Options) {
  const { graphOfNode, x } = graph;
  function scaled(h: Features): Features {
    const squaredNorms = x.square().mean(0).mul(nodesInSet); // The batch stands for the set.
    if (options.featureScaling === "columns") return h.mul(inverseRoot(squaredNorms));
    const ofColumns = pool(graph, h.abs()).gather(graphOfNode); // Equation 12
    return h.mul(inverseRoot(ofColumns)).mul(inverseRoot(h.abs().sum(1)));
  }
  const spectrum = (h: Features) => graphSvd({ ...graph, x: scaled(h) }, options.modes);
  const { values, left, right } = spectrum(x);
  const [mode, input] = [values.axes[1], axis("input", lengthOf(values.axes[1]))];
  const gaps = right.gather(graphOfNode).sub(left).square().rename(mode, input);
  const mask = maskLayer(input, options);
  const present = x.notEqual(0).toF32();
  const budget = pool(graph, present.sum(1)).mul(options.featureDrop);

  return layer({ mask }, (key: Key) => {
    const soft = mask(gaps.transpose([...x.axes, input]), present, key.uniform(x.axes));
    const hidden = soft.mul(toBudget(soft.sum(1), graphOfNode, budget, options)).minimum(1);
    const masked = x.mul(sub(1, hidden)); // Equation 11
    const reward = change(spectrum(masked).values, values); // Equation 13
    return { view: { ...graph, x: masked }, reward };
  });
}

function build(graph: Graph, options: Options, { data }: Context<"graph">): Model<"graph"> {
  const { rate, alpha, beta, temperature } = options;
  const encode = pooledGin(graph.feature, options.widths);
  const project = mlp([encode.out, lengthOf(encode.out), encode.out], { activation: "elu" });
  const topology = topologyAugmenter(graph, options);
  const features = featureAugmenter(graph, data.features.rows, options);
  const [modules, optimizer] = [{ encode, project, topology, features }, adam(rate)];
  const embed = (view: Graph, key: Key) => normalize(project(encode(inTraining(view, key))));

  function step(key: Key) {
    const [edges, entries, layers] = key.split(3);
    const [first, second] = [topology(edges), features(entries)];
    const [u, v] = [embed(second.view, layers).div(temperature), embed(first.view, layers)];
    const contrast = contrastLoss("nce", dot(u, v), u.matmul(v.T)); // Equation 15
    const reward = first.reward.mul(alpha).add(second.reward.mul(beta)); // Appendix C
    if (!options.adversarial) return minimize(modules, { loss: contrast.sub(reward), optimizer });
    return minimize(
      modules,
      { loss: contrast, optimizer, parameters: { encode, project } },
      { loss: contrast.add(reward).neg(), optimizer, parameters: { topology, features } },
    );
  }
  return { modules, step, embedding: encode(graph) };
}

/** Contrasts learned views of each graph that spare its communities. */
export const ciGcl = graphMethod(defaults, build, { small: { widths: [4], modes: 2 } });
