/** GraphCL. You et al., "Graph Contrastive Learning with Augmentations", 2020. */
import { adam, axis, choice, contrastLoss, dot, dropUndirectedEdges, fraction } from "arcgrad";
import { graphMethod, inTraining, lengthOf, mlp, normalize, ones, positive, where } from "arcgrad";
import type { Graph, Key, Model, OptionsOf } from "arcgrad";
import { firstView, growSubgraph, pooledGin } from "arcgrad/parts";

const defaults = {
  rate: positive(0.01),
  encoder: choice("gin", "gine"),
  widths: [32, 32, 32],
  temperature: positive(0.2),
  nodeDrop: fraction(0.1),
  subgraph: fraction(0.2),
  edgeDrop: fraction(0),
  maskRate: fraction(0),
};

type Options = OptionsOf<typeof defaults>;

const augmentations = ["nodeDrop", "subgraph", "edgeDrop", "maskRate"] as const;

/** Each graph gets one of the augmentations whose option is above 0. */
export function augment(graph: Graph, options: Options, key: Key) {
  const [pick, nodes, growth, edges, rows, noise] = key.split(6);
  const used = augmentations.filter((name) => options[name] > 0);
  const picked = pick.choice([graph.graph], axis("augmentation", Math.max(1, used.length)));
  const gets = (name: (typeof used)[number]) =>
    picked.gather(graph.graphOfNode).equal(used.indexOf(name));
  const struck = (name: "nodeDrop" | "maskRate", draw: Key) =>
    gets(name).and(draw.bernoulli([graph.node], options[name]));

  const inside = used.includes("subgraph")
    ? growSubgraph(graph, options.subgraph, growth)
    : ones([graph.node]).greater(0);
  const removed = struck("nodeDrop", nodes).or(gets("subgraph").and(inside.not()));
  const thinned = dropUndirectedEdges(graph, options.edgeDrop, edges).weight;
  const weight = where(gets("edgeDrop").gather(graph.target), thinned, graph.weight);
  const random = noise.normal(graph.x.axes).mul(0.5).add(0.5);
  const x = used.includes("maskRate") ? where(struck("maskRate", rows), random, graph.x) : graph.x;
  return { view: { ...graph, x, weight }, kept: removed.not() };
}

function build(graph: Graph, options: Options): Model<"graph"> {
  const { feature, edgeFeature } = graph;
  const encode = pooledGin(feature, options.widths, { kind: options.encoder, edgeFeature });
  const project = mlp([encode.out, lengthOf(encode.out), encode.out]);
  return {
    modules: { encode, project },
    loss: (key) => {
      const [noise, augmenting, layers] = key.split(3);
      const { view, kept } = augment(graph, options, augmenting);
      const plain = encode(inTraining(firstView(graph, noise), layers));
      const augmented = encode(inTraining(view, layers), kept);
      const u = normalize(project(plain)).div(options.temperature);
      const v = normalize(project(augmented));
      return contrastLoss("ntXent", dot(u, v), u.matmul(v.T));
    },
    optimizer: adam(options.rate),
    embedding: encode(graph),
  };
}

/** Draws each graph and an augmented copy together, against the rest of the batch. */
export const graphcl = graphMethod(defaults, build, { small: { widths: [4] } });
