/** GRACE. Zhu et al., "Deep Graph Contrastive Representation Learning", 2020. */
import { adam, choice, encoder, gcnLayer, lengthOf, method, mlp, positive } from "arcgrad";
import { rowScaling, scaleRows, symmetricInfoNce, views } from "arcgrad";

const defaults = {
  steps: 200,
  rate: 5e-4,
  weightDecay: 1e-5,
  widths: [256, 128],
  activation: choice("relu", "prelu"),
  edgeDrop: [0.2, 0.4],
  featureDrop: [0.3, 0.4],
  temperature: positive(0.4),
  rowScaling,
};

/** Draws each node's two views together, against all other nodes. */
export const grace = method(defaults, (input, options) => {
  const graph = scaleRows(input, options);
  const { rate, weightDecay, widths, activation, temperature } = options;
  const encode = encoder(gcnLayer, graph.feature, widths, { activation });
  const project = mlp([encode.out, lengthOf(encode.out), encode.out], { activation: "elu" });
  return {
    modules: { encode, project },
    loss: (key) => {
      const [u, v] = views(graph, options, key, (view) => project(encode(view)));
      return symmetricInfoNce(u, v, temperature);
    },
    optimizer: adam(rate, { weightDecay }),
    embedding: encode(graph),
  };
});
