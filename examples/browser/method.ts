import { adam, asMatrix, axis, type DenseMatrix, encoder, eye, gcnLayer, method } from "arcgrad";
import { mlp, normalize, symmetricInfoNce, type Tensor, views, where } from "arcgrad";

const defaults = { steps: 300, edgeDrop: [0.2, 0.4], featureDrop: [0.2, 0.3], temperature: 0.5 };

/** Stochastic neighbour embedding with Student's t in the plane (van der Maaten, Hinton 2008). */
function mapLoss(embedding: Tensor<["node", string]>, points: Tensor<["node", "plane"]>) {
  const [node] = points.axes;
  const others = (pairs: Tensor<["node", "node"]>) => where(eye(node), 0, pairs);
  const affinity = others(embedding.matmul(embedding.T).sub(1).div(0.07).exp());
  const lengths = points.square().sum(1);
  const both = lengths.broadcast([node, node], [0]).add(lengths.broadcast([node, node], [1]));
  const spread = both.sub(points.matmul(points.T).mul(2)).maximum(0).log1p();
  const attraction = affinity.mul(spread).sum(1).div(affinity.sum(1).add(1e-12));
  const repulsion = others(spread.neg().exp()).sum(1).add(1e-12).log();
  return attraction.add(repulsion).mean();
}

/** GRACE, with a small network that learns to lay the embeddings out in the plane as they change. */
export const watchedGrace = (show: (points: DenseMatrix) => Promise<void>) =>
  method(defaults, (graph, options) => {
    const encode = encoder(gcnLayer, graph.feature, [64, 32], { activation: "prelu" });
    const project = mlp([encode.out, 32, encode.out], { activation: "elu" });
    const place = mlp([encode.out, 64, axis("plane", 2)], { activation: "elu" });
    const embedding = encode(graph);
    const seen = normalize(embedding.sub(embedding.mean(0))).stopGradient();
    const points = place(seen).mul(5);
    return {
      modules: { encode, project, place },
      loss: (key) => {
        const [u, v] = views(graph, options, key).map((view) => project(encode(view)));
        return symmetricInfoNce(u, v, options.temperature).add(mapLoss(seen, points));
      },
      optimizer: adam(1.5e-3),
      driver: async (session) => {
        const layout = await session.compile({ outputs: points });
        return { afterStep: async () => show(asMatrix(await layout.run())) };
      },
      embedding,
    };
  });
