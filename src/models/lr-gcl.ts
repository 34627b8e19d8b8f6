/** LR-GCL and LRA-LR-GCL. "Low-Rank Graph Contrastive Learning" (anonymous submission). */
import { adam, axis, choice, concentration, crossEntropy, dot, dropNodes, encoder } from "arcgrad";
import { fraction, gcnLayer, kernelComplexity, kernelSpectrum, kMeans, lengthOf } from "arcgrad";
import { linearReadout, lowRankAttention, method, normalInit, normalize } from "arcgrad";
import { normalizeFeatures, positive, state, tensor, tracker, truncatedNuclearNorm } from "arcgrad";
import { views, whole, within } from "arcgrad";
import type { Axis, Context, Graph, Key, Model, OptionsOf, Outcome, Scalar } from "arcgrad";

const defaults = {
  steps: 50,
  rate: 1e-3,
  weightDecay: 1e-5,
  widths: [256, 128],
  activateLast: false,
  edgeDrop: [0.2, 0.4],
  featureDrop: [0.3, 0.4],
  nodeDrop: fraction(0.1),
  temperature: positive(1),
  prototypes: whole(50),
  prototypeWeight: 0.1,
  rankShare: within(0.2, { above: 0, to: 1 }),
  rankWeight: 0.1,
  attention: false,
  classifier: choice("descent", "probe"),
  classifierSteps: 500,
  classifierRate: 0.003,
  classifierDecay: 0,
  patience: 20,
};

function build(given: Graph, options: OptionsOf<typeof defaults>, context: Context): Model {
  const { temperature, rankShare, prototypes, widths, activateLast } = options;
  const graph = normalizeFeatures(given);
  const convolution = (from: Axis, to: Axis) => gcnLayer(from, to, { bias: false });
  const encode = encoder(convolution, graph.feature, widths, { activateLast });
  const h = normalize(encode(graph));
  const nodes = context.data.features.rows;
  const rank = Math.ceil(rankShare * Math.min(nodes, lengthOf(encode.out)));
  const prototype = axis("prototype", prototypes);
  const previous = state([prototype, encode.out], normalInit(0.01));
  const remember = tracker(previous, (_, centres) => centres);

  /** Equations 1 and 2. Each step's k-means starts from the centres of the last. */
  function loss(key: Key): Scalar {
    const [u, v] = views(graph, options, key.fold(0)).map((view, k) =>
      normalize(encode(dropNodes(view, options.nodeDrop, key.fold(k + 1)))),
    );
    const nodeLoss = u.matmul(v.T).div(temperature).logSumExp(1).sub(dot(u, v).div(temperature));
    const { centres, assignment } = kMeans(h, prototype, previous, { iterations: 3 });
    const prototypeLoss = crossEntropy(h.matmul(centres.T).div(temperature), assignment);
    const contrast = nodeLoss.add(prototypeLoss.mul(options.prototypeWeight)).mean();
    return remember(contrast.add(truncatedNuclearNorm(h, rank).mul(options.rankWeight)), centres);
  }
  const training = { loss, optimizer: adam(options.rate, { weightDecay: options.weightDecay }) };
  const embedding = options.attention ? lowRankAttention(h) : h; // Section 4.3.
  const model = { modules: { encode, prototypes: previous }, phases: [training], embedding };
  if (context.task !== "node") return model;

  const { labels } = context;
  /** Equation 5 and figure 2. */
  async function report({ session, classified }: Outcome) {
    const known = Array.from(classified?.labels ?? [], (label) =>
      Array.from({ length: lengthOf(labels.classes) }, (_, c) => Number(label === c)),
    );
    const [{ data }, tail, inTop] = await session.evaluate([
      kernelSpectrum(embedding).values,
      truncatedNuclearNorm(embedding, rank),
      concentration(embedding, tensor(known, [graph.node, labels.classes]), rank).mean(),
    ]);
    const m = labels.host.train.length;
    const figures = { truncatedNorm: tail.item(), concentration: inTop.item() };
    return { kernelComplexity: kernelComplexity(data, m, nodes - m), ...figures };
  }
  if (options.classifier === "probe") return { ...model, report };

  // Equations 3 and 6. Stopping early is what keeps the label noise out.
  const classify = linearReadout(() => embedding, labels, { ...options, stored: { samples: 1 } });
  const [modules, phases] = [{ ...model.modules, classify }, [training, classify.phase()]];
  return { modules, phases, embedding, logits: classify(embedding), report };
}

export const lrGcl = method(defaults, build, { small: { prototypes: 3 } });
