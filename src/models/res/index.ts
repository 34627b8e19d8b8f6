/** RES. Lin et al., "Certifiably Robust Graph Contrastive Learning", 2023. */
import { ArcgradError, asMatrix, choice, type Context, degree, dropUndirectedEdges } from "arcgrad";
import { forms, fraction, type Graph, graphMethod, type Inference, type Item } from "arcgrad";
import { type Key, lengthOf, method, type Method, type Model, normalize } from "arcgrad";
import { type OptionsOf, type Outcome, positive, randomKey, rowScaling, whole } from "arcgrad";
import { type Figures, within } from "arcgrad";
import { buildModel, certifiedAccuracy, certifiedEdits, clopperPearson } from "arcgrad/parts";
import { fitProbe, linearReadout, monteCarlo, phasesOf, replacing } from "arcgrad/parts";
import { findEdgeLeak, wrapMethod } from "arcgrad/parts";
import { bgrl, dgi, grace, graphcl } from "arcgrad/models";

const smoothing = {
  dropProb: fraction(0.9),
  noisyTraining: true,
  votes: whole(50),
  certificateVotes: whole(200),
  alpha: within(0.01, { above: 0, to: 0.5 }),
  bound: choice("sound", "paper"),
  refit: false,
  classifierSteps: 200,
  classifierRate: 0.05,
  classifierDecay: 1e-3,
  perItem: false,
};

type Options = OptionsOf<typeof smoothing>;
type Build = (graph: Graph) => Model<Item>;

/** Algorithm 1: the base method, with most edges of its first view dropped. */
function withNoisyView(build: Build, graph: Graph, dropProb: number): Model<Item> {
  let isApplied = false;
  function viewNoise(view: Graph, key: Key): Graph {
    isApplied = true;
    return dropUndirectedEdges(view, dropProb, key);
  }
  const model = build({ ...graph, viewNoise });
  for (const phase of phasesOf(model)) ("step" in phase ? phase.step : phase.loss)(randomKey(0));
  if (isApplied) return model;
  const advice = "Build it with views() or firstView(), or set noisyTraining to false.";
  throw new ArcgradError(`RES found no first view in the method that it wraps. ${advice}`);
}

function smooth(build: Build, graph: Graph, options: Options, context: Context<Item>): Model<Item> {
  const { dropProb, votes, certificateVotes, alpha } = options;
  const model = options.noisyTraining ? withNoisyView(build, graph, dropProb) : build(graph);
  if (context.task !== "node" && context.task !== "graph") return model;

  const { labels } = context;
  const classes = lengthOf(labels.classes);
  /** Equation C.10: the embedding of the whole graph, thinned. */
  const embed = (key: Key) =>
    replacing(graph.weight, dropUndirectedEdges(graph, dropProb, key).weight, model.embedding);
  // Little but its size is left of a thinned graph, and rows of length 1 would hide that too.
  const width = lengthOf(model.embedding.axes[1]);
  const scaled = (key: Key) =>
    context.task === "node" ? normalize(embed(key)) : embed(key).div(width);
  const voter = linearReadout(scaled, labels, { ...options, bias: true, init: "glorot" });

  const key = randomKey(context.seed).fold(-1);
  const choices = monteCarlo(key, (own) => voter(scaled(own)).argmax(-1).toF32());
  const embeddings = monteCarlo(key, embed);
  /** For each item, how many of the samples from number `first` on vote for each class. */
  async function tally(run: Inference, count: number, first: number): Promise<Int32Array[]> {
    const ballots = options.refit ? [] : (await choices.stack(run, count, first)).rows();
    for (let k = first; ballots.length < count; k++) {
      const sample = asMatrix((await embeddings.moments(run, 1, k)).mean);
      ballots.push(fitProbe(sample, labels.host.of, classes, labels.host).predictions);
    }
    const counts = Array.from(ballots[0], () => new Int32Array(classes));
    for (const ballot of ballots) ballot.forEach((vote, item) => counts[item][vote]++);
    return counts;
  }
  const predict = async (run: Inference) =>
    Int32Array.from(await tally(run, votes, 0), (row) => row.indexOf(Math.max(...row)));

  const warnings = [...(model.warnings ?? [])];
  /** Theorem 2. The votes that chose the class are not counted again. */
  async function report({ classified, ...run }: Outcome): Promise<Figures> {
    if (!classified || dropProb === 0 || dropProb === 1) return {};
    const { predictions, labels: truth, test } = classified;
    const leak = await findEdgeLeak(run, graph, model.embedding, context);
    if (leak) {
      warnings.push(`RES gives no certificates: ${leak}, so a dropped edge may still sway a vote.`);
      return options.perItem ? { prediction: [...predictions] } : {};
    }
    const counts = await tally(run, certificateVotes, votes);
    const wins = counts.map((row, item) => row[predictions[item]]);
    const chances: number[] = [];
    for (const won of new Set(wins)) chances[won] = clopperPearson(won, certificateVotes, alpha);
    const degrees = degree({ ...graph, weight: graph.weight.greater(0).toF32() });
    const edges = context.task === "node" ? degrees : degrees.sumBy(graph.graphOfNode).div(2);
    const sizes = options.bound === "paper" ? (await run.collect(edges)).data : undefined;
    const edits = wins.map((won, item) =>
      certifiedEdits(chances[won], dropProb, Math.ceil(sizes?.[item] ?? 0)),
    );
    const earned = Array.from(test, (item) =>
      predictions[item] === truth[item] ? edits[item] : -1,
    );
    const perItem = options.perItem && { prediction: [...predictions], certifiedEdits: edits };
    return { certifiedAccuracy: certifiedAccuracy(earned), ...perItem };
  }
  const phases = [...phasesOf(model), ...(options.refit ? [] : [voter.phase()])];
  return { ...model, modules: { ...model.modules, voter }, phases, predict, report, warnings };
}

/** RES around any contrastive method, on nodes or on graphs. It keeps that method's options. */
export const withRes = <D extends Method["defaults"]>(base: Method<D>) =>
  wrapMethod(base, smoothing, smooth, { supervised: true });

/** Settings for GRACE. Another base takes those of them that it has. */
const contrastive = {
  base: choice("grace", "bgrl", "dgi"),
  steps: 150,
  rate: 3e-3,
  widths: [128, 128],
  edgeDrop: [0.2, 0.4],
  featureDrop: [0.3, 0.4],
  temperature: positive(0.7),
  rowScaling,
};

const onNodes = method(contrastive, (graph, options, context) =>
  buildModel({ grace, bgrl, dgi }[options.base], graph, options, context),
);

/** Settings for GraphCL. The rate, the width and the temperature are the authors' on MUTAG. */
const ofGraphs = {
  epochs: 100,
  rate: 5e-4,
  widths: [128, 128],
  temperature: positive(0.4),
  nodeDrop: fraction(0.1),
  subgraph: fraction(0),
  edgeDrop: fraction(0.1),
  maskRate: fraction(0.1),
};

const onGraphs = graphMethod(ofGraphs, (...given) => buildModel(graphcl, ...given));

/** RES around GRACE, BGRL or DGI on one graph, and around GraphCL on a set. */
export const res = withRes(forms(onNodes, onGraphs));
