/** BGCL. Hasanzadeh et al., "Bayesian Graph Contrastive Learning", 2021. */
import { adam, addAll, alternate, axis, choice, glorotInit, hasCountFeatures } from "arcgrad";
import { layer, lengthOf, logit, method, minimize, mlp, normalizeFeatures } from "arcgrad";
import { parameter, positive, prelu, propagate, randomKey, relu, scalar, softmax } from "arcgrad";
import { symmetricInfoNce, symmetricWeights, whole, within, withSelfLoops } from "arcgrad";
import type { Axis, Context, Figures, Graph, Inference, Key, Labels, Model } from "arcgrad";
import type { OptionsOf, Outcome, Scalar, Tensor } from "arcgrad";
import { entropy, kumaraswamy, linearReadout, monteCarlo, pavpu } from "arcgrad/parts";

const defaults = {
  steps: 250,
  rate: 5e-4,
  weightDecay: 1e-8,
  widths: within([256, 128], { from: 1, whole: true }),
  activation: choice("relu", "prelu"),
  temperature: positive(0.4),
  blocks: whole(8),
  maskTemperature: within(0.3, { above: 0, to: 1 }),
  normalizeFeatures: true,
  renormalize: false,
  learnRates: true,
  posteriorStart: [1.5, 1],
  posteriorRate: 1e-3,
  klWeight: 1,
  keepFirst: within(0.8, { above: 0, to: 1 }),
  keepSecond: within(0.6, { above: 0, to: 1 }),
  classifier: choice("monteCarlo", "probe"),
  classifierSteps: 150,
  classifierRate: 0.1,
  samples: whole(10),
  groups: whole(5),
  perItem: false,
};

type Options = OptionsOf<typeof defaults>;
type Rows = Tensor<["node", string]>;

/** Equation 7: Σ_b Â_b H[:, b] W[b, :], where each block b of the columns has a graph of its own. */
export function blockLayer(from: Axis, to: Axis, blocks: number) {
  const [width, count] = [lengthOf(from), Math.min(blocks, lengthOf(from))];
  const weight = parameter([from, to], glorotInit(width, lengthOf(to)));
  const bias = parameter([to], 0);
  const startOf = (block: number): number => Math.floor((block * width) / count);
  return layer({ weight, bias }, (h: Rows, graphOf: (block: number) => Graph): Rows => {
    const terms = Array.from({ length: count }, (_, b) => {
      const [start, part] = [startOf(b), axis("part", startOf(b + 1) - startOf(b))];
      return propagate(graphOf(b), h.slice(-1, part, start).matmul(weight.slice(0, part, start)));
    });
    return addAll(terms).add(bias);
  });
}

/** Equations 19 and 20: a linear classifier whose probabilities are averaged over embeddings. */
function mixtureClassifier(draw: (key: Key) => Rows, labels: Labels, options: Options, key: Key) {
  const { samples, groups } = options;
  const stored = { samples, key };
  const classify = linearReadout(draw, labels, { ...options, stored, init: "glorot" });
  const probabilities = monteCarlo(key, (own) => softmax(classify(draw(own))));
  // The classifier was fitted to group 0.
  const predict = async (run: Inference, group = 1) =>
    (await probabilities.moments(run, samples, group * samples)).mean;

  async function uncertainty({ classified, ...run }: Outcome): Promise<Figures> {
    const judged = [];
    const figures: Record<string, number[]> = {};
    for (let group = 1; classified && group <= groups; group++) {
      const rows = (await predict(run, group)).rows();
      if (options.perItem) figures.nodeEntropy ??= rows.map(entropy);
      for (const v of classified.test) {
        const isCorrect = rows[v].indexOf(Math.max(...rows[v])) === classified.labels[v];
        judged.push({ isCorrect, uncertainty: entropy(rows[v]) });
      }
    }
    return { pavpu: pavpu(judged), ...figures };
  }
  return { classify, predict, uncertainty };
}

/** A Bernoulli mask, relaxed so that it has a derivative in the keep rate (section 3.2). */
export function softMask(edge: Axis<"edge">, keep: Scalar, temperature: number, key: Key) {
  const logits = logit(key.uniform([edge])).add(logit(keep.minimum(1 - 1e-6)));
  return logits.div(temperature).sigmoid();
}

const average = (row: Iterable<number>) => [...row].reduce((a, b) => a + b) / [...row].length;

function build(given: Graph, options: Options, context: Context): Model {
  const { widths, blocks, learnRates, temperature, maskTemperature, samples, groups } = options;
  const { keepFirst, keepSecond, rate, weightDecay } = options;
  const graph = withSelfLoops(options.normalizeFeatures ? normalizeFeatures(given) : given);
  const axes: Axis[] = [graph.feature, ...widths.map((width) => axis("hidden", width))];
  const layers = widths.map((_, l) => blockLayer(axes[l], axes[l + 1], blocks));
  const activate = options.activation === "prelu" ? prelu() : relu;
  const out = axes[widths.length];
  const project = mlp([out, lengthOf(out), out], { activation: "elu", init: "glorot" });
  const posteriors = [0, 1].map(() => kumaraswamy(options.posteriorStart));

  function masked(mask: Tensor<["edge"]> | Scalar): Graph {
    if (options.renormalize) return symmetricWeights({ ...graph, weight: graph.weight.mul(mask) });
    return { ...graph, weight: symmetricWeights(graph).weight.mul(mask) };
  }
  const encode = (graphOf: (mask: number) => Graph): Rows =>
    layers.reduce<Rows>((h, step, l) => activate(step(h, (b) => graphOf(l * blocks + b))), graph.x);
  /** Equation 15. */
  const keepRate = (view: number, u: Scalar): Scalar =>
    learnRates ? posteriors[view].exceededWith(u) : scalar([keepFirst, keepSecond][view]);
  /** One rate for the view, and from it a relaxed Bernoulli mask for each layer and block. */
  function sample(view: number, key: Key): Rows {
    const keep = keepRate(view, key.fold(-1).uniform([]));
    return encode((k) => masked(softMask(graph.edge, keep, maskTemperature, key.fold(k))));
  }
  /** Equation 6. */
  function contrast(key: Key): Scalar {
    const [p, q] = key.split().map((own, view) => project(sample(view, own)));
    return symmetricInfoNce(p, q, temperature);
  }

  const [draw, key] = [(own: Key) => sample(0, own), randomKey(context.seed).fold(-1)];
  const isMixture = context.task === "node" && options.classifier === "monteCarlo";
  const mixture = isMixture ? mixtureClassifier(draw, context.labels, options, key) : undefined;
  const weights = { layers, activate, project };
  const modules = { ...weights, posteriors, classify: mixture?.classify };
  /** Equation 18: the weights lower the contrastive loss, and then the rates raise it. */
  function step(own: Key) {
    const learning = { optimizer: adam(rate, { weightDecay }), parameters: weights };
    const descent = minimize(modules, { loss: contrast(own.fold(0)), ...learning });
    if (!learnRates) return descent;
    const kl = posteriors[0].divergence(1).add(posteriors[1].divergence(1));
    const loss = kl.mul(options.klWeight).sub(contrast(own.fold(1)));
    const rates = { loss, optimizer: adam(options.posteriorRate), parameters: posteriors };
    return alternate(descent, minimize(modules, rates));
  }
  const medians = [0, 1].map((view) => keepRate(view, scalar(0.5)));
  return {
    modules,
    phases: mixture ? [{ step }, mixture.classify.phase()] : [{ step }],
    embedding: encode(() => masked(medians[0])),
    predict: mixture?.predict,
    async report(outcome) {
      const { deviation } = await monteCarlo(key, draw).moments(outcome, groups * samples);
      const nodeAstd = deviation.rows().map(average);
      const keep = (await outcome.session.evaluate(medians)).map((median) => median.item());
      const figures = { keep, astd: average(nodeAstd), ...(options.perItem && { nodeAstd }) };
      return { ...figures, ...(await mixture?.uncertainty(outcome)) };
    },
  };
}

/** Contrasts two random networks, whose mask rates are learned, and gives uncertainties. */
export const bgcl = method(defaults, build, {
  small: { blocks: 2, samples: 2 },
  settle: (data) => ({ options: { normalizeFeatures: hasCountFeatures(data) } }),
});
