/** BGRL from loading to the score: npx jiti bgrl-script.ts path/to/cora */
import { adamW, cosine, cosineRamp, encoder, gcnLayer, loadDataset, method, mlp } from "arcgrad";
import { movingAverage, rowScaling, scaleRows, sub, train, views, warmupCosine } from "arcgrad";
import type { Graph } from "arcgrad";

const defaults = { steps: 500, edgeDrop: [0.2, 0.4], featureDrop: [0.3, 0.4], rowScaling };

const bgrl = method(defaults, (input, { steps, ...options }) => {
  const graph = scaleRows(input, options);
  const online = encoder(gcnLayer, graph.feature, [512, 256], {
    norm: "batch",
    activation: "prelu",
  });
  const target = movingAverage(online, cosineRamp(0.99, 1, steps), { start: "fresh" });
  const predict = mlp([online.out, 512, online.out], { activation: "prelu" });
  const agreement = (a: Graph, b: Graph) => cosine(predict(online(a)), target(b)).mean();
  return {
    modules: { online, target, predict },
    loss: (key) => {
      const [a, b] = views(graph, options, key);
      return sub(2, agreement(a, b).add(agreement(b, a)));
    },
    optimizer: adamW(warmupCosine(5e-4, steps / 10, steps), { weightDecay: 1e-5 }),
    embedding: online(graph),
  };
});

const dataset = await loadDataset(process.argv[2] ?? "cora");
const { metric } = await train(bgrl, dataset, { split: "10/10/80" });
console.log(`accuracy ${metric?.test.toFixed(1)}, untrained ${metric?.untrained.toFixed(1)}`);
