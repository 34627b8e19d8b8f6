/** AFGRL (Lee, Lee and Park 2022): with no augmentation, nodes predict those that are alike. */
import { adamW, arange, axis, cosineRamp, dot, encoder, eye, inTraining, method } from "arcgrad";
import { maskedMean, mlp, movingAverage, normalize, vmap, where } from "arcgrad";
import type { Key, Tensor } from "arcgrad";
import { hasEdge, kMeans } from "arcgrad/parts";

const defaults = { steps: 100, width: 512, top: 4, clusters: 100, runs: 5, iterations: 20 };
const style = { norm: "batch", activation: "prelu" } as const;

export default method(defaults, (graph, { steps, width, top, clusters, runs, iterations }) => {
  const [node, cluster, run] = [graph.node, axis("cluster", clusters), axis("run", runs)];
  const online = encoder("gcn", graph.feature, [width], style);
  const target = movingAverage(online, cosineRamp(0.9, 1, steps));
  const predict = mlp([online.out, 2 * width, online.out], style);
  function loss(key: Key) {
    const view = inTraining(graph, key.fold(0));
    const [p, z] = [normalize(predict(online(view), view.mode)), normalize(target(view))];
    const near = where(eye(node), Infinity, online(view).matmul(z.T)).topK(1, top).indices;
    const lloyd = (c: Tensor<["cluster", "embedding"]>) => kMeans(z, cluster, c, { iterations });
    const { assignment } = vmap(lloyd, run)(z.gather(key.fold(1).choice([run, cluster], node)));
    const together = assignment.T.gather(near).equal(assignment).toF32().max(run).greater(0);
    const own = arange(node).broadcast(near.axes);
    const both = dot(p.gather(own), z.gather(near)).add(dot(p.gather(near), z.gather(own)));
    return maskedMean(both.mul(-2).add(4), together.or(hasEdge(graph, own, near)));
  }
  const optimizer = adamW(1e-3, { weightDecay: 1e-5 });
  return { modules: { online, target, predict }, loss, optimizer, embedding: online(graph) };
});
