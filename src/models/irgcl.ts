/** IRGCL, information-refinement graph contrastive learning. Anonymous submission, section 3. */
import { adam, axis, choice, cosine, count, degree, dot, edgeSoftmax, encoder, eye } from "arcgrad";
import { inTraining, lengthOf, method, mlp, normalize, propagate, randomKey } from "arcgrad";
import { repeat, rowScaling, scaleRows, state, sub, where, whole, within } from "arcgrad";
import { withSelfLoops } from "arcgrad";
import type { EncoderOptions, Graph, OptionsOf, Session, Tensor, Values } from "arcgrad";
import { conjugateGradient, kMeans, type Neighbours, neighbourSets } from "arcgrad/parts";
import { silhouette, topProjector, withEdges } from "arcgrad/parts";

const defaults = {
  steps: 150,
  rate: 5e-4,
  widths: [512, 256],
  headWidth: whole(256),
  encoder: choice("gcn", "dense"),
  dropout: 0.4,
  keep: within(0.5, { above: 0, to: 1 }),
  alpha: within(0.01, { from: 0 }),
  beta: within(1, { from: 0 }),
  gamma: within(10, { from: 0 }),
  rounds: whole(5),
  edits: choice("rebase", "carry", "none"),
  editEvery: whole(50),
  clusters: whole(20),
  trustAll: false,
  threshold: 0.9,
  focal: true,
  selfPositive: true,
  rowScaling,
};

type Options = OptionsOf<typeof defaults>;
type Rows = Tensor<["node", string]>;

/** The W of equation 3, by alternating equations 11 and 12 with the update of F Fᵀ. */
export function selfReconstruction(graph: Graph, kept: number, options: Options) {
  const [{ x, feature }, { alpha, beta, gamma }] = [graph, options];
  const [identity, gram] = [eye(feature).toF32(), x.T.matmul(x)];
  const roughness = x.T.matmul(x.mul(degree(graph)).sub(propagate(graph, x)));
  return repeat(options.rounds, identity, (w, round) => {
    const norms = w.square().sum(1).sqrt().add(1e-8).broadcast([feature, feature], [0]);
    const weakest = identity.sub(round > 0 ? topProjector(w.matmul(w.T), kept) : identity);
    const penalty = roughness.mul(alpha).add(weakest.mul(beta)).add(identity.mul(gamma).div(norms));
    return conjugateGradient(gram.add(penalty), gram, { start: w, iterations: 10 });
  });
}

/** Section 3.2: the clusters, each node's silhouette, and whether its cluster is trusted. */
export function survey(h: Rows, seed: number, { clusters, trustAll }: Options) {
  const rows = normalize(h);
  const cluster = kMeans(rows, axis("cluster", clusters), randomKey(seed)).assignment;
  const score = silhouette(rows, cluster);
  const bar = trustAll ? -2 : score.mean();
  return { rows, cluster, score, trusted: score.meanBy(cluster).gather(cluster).greater(bar) };
}

/** One round of edits (section 3.2 and appendix D), all decided on the graph as it was before. */
export function edit(
  before: Neighbours,
  found: Values<ReturnType<typeof survey>>,
  threshold: number,
) {
  const [rows, width] = [found.rows.data, found.rows.shape[1]];
  const [cluster, score, trusted] = [found.cluster.data, found.score.data, found.trusted.data];
  // Equation 4.
  function similarity(i: number, j: number): number {
    let squared = 0;
    for (let k = 0; k < width; k++) squared += (rows[i * width + k] - rows[j * width + k]) ** 2;
    const scale = 2 * Math.max(score[i] + 1, 1e-6) * Math.max(score[j] + 1, 1e-6);
    return Math.max(0, 1 - Math.sqrt(squared) / scale);
  }
  /** The most (1) or least (-1) similar node. Of equals it is the first, and of none undefined. */
  function extreme(sign: 1 | -1, i: number, among: number[]): number | undefined {
    const values = among.map((j) => sign * similarity(i, j));
    return among[values.indexOf(values.reduce((a, b) => Math.max(a, b), -Infinity))];
  }
  const after = before.map((own) => new Set(own));
  function change(how: "add" | "delete", i: number, j?: number): void {
    if (j === undefined) return;
    after[i][how](j);
    after[j][how](i);
  }
  const editable = [...before.keys()].filter((i) => trusted[i]);
  for (const i of editable) {
    const peers = editable.filter((j) => j !== i && cluster[j] === cluster[i]);
    const strangers = peers.filter((j) => !before[i].has(j));
    const weak = peers.filter((j) => before[i].has(j) && similarity(i, j) < threshold);
    change("add", i, extreme(1, i, strangers));
    change("delete", i, extreme(-1, i, weak));
    for (const j of before[i]) if (trusted[j] && cluster[j] !== cluster[i]) change("delete", i, j);
  }
  for (const i of editable) if (!after[i].size) change("add", i, extreme(1, i, [...before[i]]));
  return after;
}

/** Equation 7: a weight for each positive pair, by its hardness and its target's degree. */
export function focalWeights(pairs: Graph, closeness: Tensor<["edge"]>, degrees: Tensor<["node"]>) {
  const shortfall = degrees.mean().sub(degrees);
  const focus = shortfall.div(shortfall.square().mean().sqrt().maximum(1e-3)).clamp(-1, 1);
  const hardness = sub(1, edgeSoftmax(pairs, closeness)).maximum(1e-6);
  return hardness.pow(focus.gather(pairs.target)).stopGradient();
}

/** Equations 6, 8 and 9. The sum over negatives is that over all others, less the neighbours. */
export function focalLoss(z: Rows, links: Graph, { focal, selfPositive }: Options) {
  const rows = normalize(z);
  const closeness = (g: Graph) => dot(rows.gather(g.source), rows.gather(g.target)).add(1).div(2);
  const surprise = <A extends string[]>(chance: Tensor<A>) => chance.add(1e-4).log().neg();
  const positives = selfPositive ? withSelfLoops(links) : links;
  const weight = focal ? focalWeights(positives, closeness(positives), degree(links)) : 1;
  const pull = surprise(closeness(positives)).mul(weight).meanBy(positives.target);
  const everyone = where(eye(links.node), 0, surprise(sub(1, rows.matmul(rows.T)).div(2))).sum(1);
  const push = everyone.sub(surprise(sub(1, closeness(links))).sumBy(links.target));
  return pull.add(push.div(count(links.node).sub(degree(links)).sub(1).maximum(1))).mean();
}

/** Contrasts neighbours with other nodes, while it selects features and edits edges. */
export const irgcl = method(defaults, (input, options, { data, seed }) => {
  const { keep, editEvery, edits, threshold, widths, headWidth, dropout } = options;
  const original = neighbourSets(data);
  const [links, selected] = [withEdges(input, original), state([input.feature], 1)];
  const graph = scaleRows({ ...input, x: input.x.mul(selected) }, options);
  const style: EncoderOptions = { norm: "layer", activation: "prelu", dropout };
  const encode = encoder(options.encoder, graph.feature, widths, style);
  const project = mlp([encode.out, headWidth, axis("head", headWidth)], { activation: "elu" });
  const embedding = encode(graph);

  async function driver(session: Session) {
    const kept = Math.ceil(keep * lengthOf(input.feature));
    if (kept < lengthOf(input.feature)) {
      const importance = selfReconstruction(links, kept, options).square().sum(1);
      const isKept = importance.neg().argsort().argsort().less(kept).toF32();
      await session.set([selected.assign(await session.evaluate(isKept))]);
    }
    if (edits === "none") return {};
    const look = await session.compile({ outputs: survey(embedding, seed, options) });
    let current = original;
    async function beforeStep(step: number) {
      if (step === 0 || step % editEvery !== 0) return;
      current = edit(edits === "carry" ? current : original, await look.run(), threshold);
      await session.set(links.rewire(current));
    }
    const restore = (saved: Set<number>[]) => void (current = saved);
    return { beforeStep, save: () => current, restore };
  }
  return {
    modules: { selected, encode, project },
    loss: (key) => focalLoss(project(encode(inTraining(graph, key))), links, options),
    optimizer: adam(options.rate),
    scoreLinks: (from, to) => cosine(embedding.gather(from), embedding.gather(to)),
    driver,
    embedding,
  };
});
