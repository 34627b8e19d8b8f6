/** GraphCL. You et al., "Graph Contrastive Learning with Augmentations", 2020. */
import { adam, axis, count, dot, dropUndirectedEdges, eye, firstView, graphMethod } from "arcgrad";
import { growSubgraph, inTraining, lengthOf, mlp, normalize, ones, pooledGin } from "arcgrad";
import { requireWithin, where } from "arcgrad";
import type { Graph, Key, OptionsOf, Tensor } from "arcgrad";

const defaults = {
  rate: 0.01,
  widths: [32, 32, 32],
  temperature: 0.2,
  nodeDrop: 0.1,
  subgraph: 0.2,
  edgeDrop: 0,
  featureMask: 0,
};

const augmentations = ["nodeDrop", "subgraph", "edgeDrop", "featureMask"] as const;

/** Table 1. Each graph gets one of the augmentations whose option is above 0. */
function augment(graph: Graph, options: OptionsOf<typeof defaults>, key: Key) {
  const [pick, nodes, growth, edges, rows, noise] = key.split(6);
  const used = augmentations.filter((name) => options[name] > 0);
  const picked = pick.choice([graph.graph], axis("augmentation", Math.max(1, used.length)));
  const gets = (name: (typeof used)[number]) =>
    picked.gather(graph.graphOfNode).equal(used.indexOf(name));
  const struck = (name: "nodeDrop" | "featureMask", draw: Key) =>
    gets(name).and(draw.bernoulli([graph.node], options[name]));

  const inside = used.includes("subgraph")
    ? growSubgraph(graph, options.subgraph, growth)
    : ones([graph.node]).greater(0);
  const removed = struck("nodeDrop", nodes).or(gets("subgraph").and(inside.not()));
  const thinned = dropUndirectedEdges(graph, options.edgeDrop, edges).weight;
  const weight = where(gets("edgeDrop").gather(graph.target), thinned, graph.weight);
  const random = noise.normal(graph.x.axes).mul(0.5).add(0.5);
  const x = used.includes("featureMask")
    ? where(struck("featureMask", rows), random, graph.x)
    : graph.x;
  return { view: { ...graph, x, weight }, kept: removed.not() };
}

/** Equation 3, whose denominator leaves out the positive pair. */
function ntXent<F extends string>(a: Tensor<["graph", F]>, b: Tensor<["graph", F]>, tau: number) {
  const [u, v, graphs] = [normalize(a).div(tau), normalize(b), a.axes[0]];
  const negatives = where(eye(graphs), -1e30, u.matmul(v.T)).logSumExp(1);
  return where(count(graphs).greater(1), negatives, 0).sub(dot(u, v)).mean();
}

export const graphcl = graphMethod(defaults, (graph, options) => {
  const { temperature, nodeDrop, subgraph, edgeDrop, featureMask } = options;
  requireWithin("graphcl", { temperature }, { above: 0 });
  requireWithin("graphcl", { nodeDrop, subgraph, edgeDrop, featureMask }, { from: 0, to: 1 });
  const encode = pooledGin(graph.feature, options.widths);
  const project = mlp([encode.out, lengthOf(encode.out), encode.out]);
  return {
    modules: { encode, project },
    loss: (key) => {
      const [noise, augmenting, layers] = key.split(3);
      const { view, kept } = augment(graph, options, augmenting);
      const plain = encode(inTraining(firstView(graph, noise), layers));
      const augmented = encode(inTraining(view, layers), kept);
      return ntXent(project(plain), project(augmented), temperature);
    },
    optimizer: adam(options.rate),
    embedding: encode(graph),
  };
});
