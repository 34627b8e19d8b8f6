/** GRACE from loading to the score: npx jiti grace-script.ts path/to/cora */
import { adam, encoder, gcnLayer, loadDataset, method, mlp, rowScaling } from "arcgrad";
import { scaleRows, symmetricInfoNce, train, views } from "arcgrad";

const defaults = { steps: 200, edgeDrop: [0.2, 0.4], featureDrop: [0.3, 0.4], rowScaling };

const grace = method(defaults, (input, options) => {
  const graph = scaleRows(input, options);
  const encode = encoder(gcnLayer, graph.feature, [256, 128]);
  const project = mlp([encode.out, 128, encode.out], { activation: "elu" });
  return {
    modules: { encode, project },
    loss: (key) => {
      const [u, v] = views(graph, options, key, (view) => project(encode(view)));
      return symmetricInfoNce(u, v, 0.4);
    },
    optimizer: adam(5e-4, { weightDecay: 1e-5 }),
    embedding: encode(graph),
  };
});

const dataset = await loadDataset(process.argv[2] ?? "cora");
const { metric } = await train(grace, dataset, { split: "10/90" });
console.log(`accuracy ${metric?.test.toFixed(1)}, untrained ${metric?.untrained.toFixed(1)}`);
