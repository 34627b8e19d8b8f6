/** LR-GCL and LRA-LR-GCL. "Low-Rank Graph Contrastive Learning" (anonymous submission). */
import { adam, arange, axis, choice, count, crossEntropy, dot, dropNodes, encoder } from "arcgrad";
import { fraction, gcnLayer, lengthOf, method, normalInit, normalize, positive } from "arcgrad";
import { rowScaling, scaleRows, state, tensor, tracker, views, where, whole } from "arcgrad";
import { within } from "arcgrad";
import type { Context, Graph, Key, Model, OptionsOf, Outcome, Scalar, Tensor } from "arcgrad";
import { eigen, kMeans, linearReadout } from "arcgrad/parts";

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
  rowScaling,
};

type Rows = Tensor<["node", "embedding"]>;

/** Stands in for an eigenvalue of 0 under a division. */
const TINY = 1e-12;

/** The kernel K = H Hᵀ / N has the eigenvalues of this small matrix, and is never built. */
const gram = (h: Rows) => h.T.matmul(h).div(count(h.axes[0]).maximum(1));
export const kernelSpectrum = (h: Rows) => eigen<[], "embedding">(gram(h), { descending: true });

/** The sum of K's eigenvalues after the `rank` largest. */
export function truncatedNuclearNorm(h: Rows, rank: number): Scalar {
  const { values } = kernelSpectrum(h);
  return where(arange(values.axes[0]).less(rank), 0, values).sum();
}

/** Equation 6: K H / λ₁, which turns each eigenvalue λ into λ³ / λ₁². */
export const lowRankAttention = (h: Rows): Rows =>
  h.matmul(gram(h)).div(kernelSpectrum(h).values.max().maximum(TINY));

/** Figure 2: the share of each class indicator that lies in K's `rank` leading eigenvectors. */
export function concentration(h: Rows, indicators: Tensor<["node", "class"]>, rank: number) {
  const { values, vectors } = kernelSpectrum(h);
  // An eigenvalue at the level of rounding has no eigenvector to speak of.
  const isReal = values.greater(values.max().mul(1e-6));
  const counts = arange(values.axes[0]).less(rank).and(isReal);
  const weights = where(counts, values.mul(count(h.axes[0])).maximum(TINY).pow(-1), 0);
  const along = indicators.T.matmul(h).matmul(vectors.T);
  return along.square().matmul(weights).div(indicators.square().sum(0).maximum(TINY));
}

/** Equation 5, for m labelled nodes and u others. */
export function kernelComplexity(descending: ArrayLike<number>, m: number, u: number): number {
  let [least, tail] = [Infinity, 0];
  for (let rank = descending.length; rank >= 0; rank--) {
    tail += Math.max(0, descending[rank] ?? 0);
    least = Math.min(least, rank * (1 / u + 1 / m) + Math.sqrt(tail) * (u ** -0.5 + m ** -0.5));
  }
  return least;
}

function build(given: Graph, options: OptionsOf<typeof defaults>, context: Context): Model {
  const { temperature, rankShare, prototypes, widths, activateLast } = options;
  const graph = scaleRows(given, options);
  const encode = encoder(gcnLayer, graph.feature, widths, { activateLast, layer: { bias: false } });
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

/** Contrasts nodes and prototypes under a low-rank penalty, to withstand noisy labels. */
export const lrGcl = method(defaults, build, { small: { prototypes: 3 } });
