/** LR-GCL and LRA-LR-GCL. "Low-Rank Graph Contrastive Learning" (anonymous submission). */
import { adam, axis, choice, concentration, crossEntropy, dot } from "arcgrad";
import { dropNodes, encoder, gcnLayer, input, kernelComplexity, kernelSpectrum } from "arcgrad";
import { kMeans, lengthOf, lowRankAttention, maskedMean, method, normalInit } from "arcgrad";
import { normalize, normalizeFeatures, parameter, state, tensor, tracker } from "arcgrad";
import { requireWithin, truncatedNuclearNorm, views } from "arcgrad";
import type { Axis, Context, Graph, Key, Model, OptionsOf, Outcome, Phase, Scalar } from "arcgrad";

const defaults = {
  steps: 50,
  rate: 1e-3,
  weightDecay: 1e-5,
  widths: [256, 128],
  activateLast: false,
  edgeDrop: [0.2, 0.4],
  featureDrop: [0.3, 0.4],
  nodeDrop: 0.1,
  temperature: 1,
  prototypes: 50,
  prototypeWeight: 0.1,
  rankShare: 0.2,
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
  requireWithin("lr-gcl", { temperature, prototypes }, { above: 0 });
  requireWithin("lr-gcl", { rankShare }, { above: 0, to: 1 });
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
  const weight = parameter([encode.out, labels.classes], 0);
  const frozen = input("embedding", [graph.node, encode.out]);
  const errors = crossEntropy(frozen.matmul(weight), labels.of);
  const stopping = { patience: options.patience, watch: maskedMean(errors, labels.validation) };
  const classifying: Phase = {
    readout: true,
    steps: options.classifierSteps,
    async driver(session) {
      await session.set([frozen.assign(await session.evaluate(embedding))]);
      return {};
    },
    loss: () => maskedMean(errors, labels.train),
    optimizer: adam(options.classifierRate, { weightDecay: options.classifierDecay }),
    stopping: labels.host.validation.length > 0 ? stopping : undefined,
  };
  const [modules, logits] = [{ ...model.modules, weight }, embedding.matmul(weight)];
  return { modules, phases: [training, classifying], embedding, logits, report };
}

export const lrGcl = method(defaults, build, { small: { prototypes: 3 } });
