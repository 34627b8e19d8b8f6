import { KIND_NAMES, type LoadedData } from "../data/core/dataset.js";
import { directedEdges, type EdgeList, isDirected, presentEdges } from "../data/core/edges.js";
import { dataShape } from "../data/features/data-shape.js";
import { kindOf } from "../data/kinds/kinds.js";
import { requireKnown, requireWithin } from "../dsl/checks.js";
import { ArcgradError } from "../ir/errors.js";
import type { SavedRun } from "../runs/read-run.js";
import { counting } from "../train/tasks/batches.js";
import {
  type Answer,
  ANSWER_SETTINGS,
  type AnswerSettings,
  lazyRows,
  significant,
} from "./answer.js";
import { drawExamples } from "./links/examples.js";
import { edgesWhere, Network } from "./links/network.js";
import { findPairs, readPairs } from "./links/read-pairs.js";
import { fitScorer } from "./links/scorer.js";
import {
  type ScoredPairs,
  scoresEveryPair,
  type Search,
  suggestForEach,
  suggestOverall,
} from "./links/suggest.js";
import { typesInData } from "./node-types.js";
import { type Subject, subjectOf } from "./subject.js";
import { centreColumns, scaleToUnitRows } from "./vectors.js";

/** What `links` takes. With none of its own settings, it suggests the 10 likeliest absent edges. */
export interface LinkSettings extends AnswerSettings {
  /** How many edges to suggest: in all, or for each node with `ids` or `perNode`. Default 10. */
  readonly top?: number;
  /** Suggests edges from these nodes. */
  readonly ids?: readonly string[];
  /** Suggests edges from every node. */
  readonly perNode?: boolean;
  /** Scores these pairs in their order, and suggests none. A list, or the path of a table. */
  readonly pairs?: string | readonly (readonly [string, string])[];
}

const FEWEST_EDGES = 10;
const FEW_EDGES = 100;

function networkOf(data: LoadedData): Network {
  const graph = kindOf(data).graphOfItems?.(data);
  if (!graph) {
    throw new ArcgradError(`links needs one graph, but ${data.name} is ${KIND_NAMES[data.kind]}.`);
  }
  const nodes = graph.features.rows;
  const { source, target } = presentEdges(graph);
  const directed = isDirected(nodes, { source, target });
  const edges = directed
    ? directedEdges(nodes, { source, target })
    : edgesWhere({ source, target }, (edge) => source[edge] < target[edge]);
  return new Network(
    nodes,
    { source: edges.source, target: edges.target },
    directed,
    typesInData(data),
  );
}

async function searchOf(subject: Subject, { backend, onProgress }: LinkSettings): Promise<Search> {
  const { matrix: embeddings, notes, warnings } = subject;
  const data = await subject.data();
  const network = networkOf(data);
  if (network.nodes !== embeddings.rows) {
    throw new ArcgradError("The run's embeddings are not one for each node. Train another method.");
  }
  const edges = network.edges.source.length;
  if (edges < FEWEST_EDGES) {
    throw new ArcgradError(
      `${data.name} has ${edges} edges, and a scorer needs ${FEWEST_EDGES} to learn from.`,
    );
  }
  if (edges < FEW_EDGES)
    warnings.push(`The scorer had only ${edges} edges to learn from, so its scores are rough.`);
  // What all rows share says nothing about a pair.
  for (const step of [scaleToUnitRows, centreColumns, scaleToUnitRows]) step(embeddings);
  const examples = drawExamples(network, embeddings, onProgress);
  const held = examples.filter(({ isEdge }) => isEdge).length;
  if (held === examples.length) {
    throw new ArcgradError(
      `Nearly every pair of ${data.name} is an edge, so there is none to suggest.`,
    );
  }
  notes.push(
    `The scorer was fitted to ${held} held-out ${network.isDirected ? "directed " : ""}edges. ` +
      "A score is the chance of an edge, if the data lacks one edge in ten.",
  );
  const scorer = fitScorer(examples, network, embeddings, dataShape(data).features !== "none");
  return { network, embeddings, scorer, backend, onProgress };
}

function scoreGiven(
  { network, scorer, onProgress }: Search,
  pairs: EdgeList,
  warnings: string[],
): ScoredPairs {
  const { source, target } = pairs;
  const score = Float64Array.from(source, (from, k) => {
    onProgress?.("scoring pairs", k + 1, source.length);
    return from === target[k] || !network.canJoin(from, target[k]) ? 0 : scorer(from, target[k]);
  });
  const known = source.filter((from, k) => network.outOf.has(from, target[k])).length;
  const loops = source.filter((from, k) => from === target[k]).length;
  if (known > 0) {
    warnings.push(
      `Pairs that are edges already: ${known}. Each is scored as if it were absent, but the run ` +
        "has seen it, so its score is no fair test.",
    );
  }
  if (loops > 0) warnings.push(`Pairs of a node with itself, which score 0: ${loops}.`);
  const strangers = source.filter(
    (from, k) => from !== target[k] && !network.canJoin(from, target[k]),
  );
  if (strangers.length > 0) {
    warnings.push(`Pairs of types that no relation joins, which score 0: ${strangers.length}.`);
  }
  return { source, target, score };
}

/** Suggests the edges that a graph lacks, or scores given pairs. `run` may be a folder. */
export async function links(
  run: SavedRun | string,
  settings: LinkSettings = {},
): Promise<Answer<{ source: string; target: string; score: number }>> {
  requireKnown("links", settings, [...ANSWER_SETTINGS, "top", "ids", "perNode", "pairs"]);
  const { top = 10, perNode, pairs, data, reading = {} } = settings;
  requireWithin("links", { top }, { from: 1, whole: true });
  if (pairs !== undefined && (settings.top !== undefined || settings.ids || perNode)) {
    throw new ArcgradError(
      "--pairs scores the pairs that you give. Leave out --top, --per-node and ids.",
    );
  }
  const subject = await subjectOf(run, settings);
  const { ids, notes, warnings } = subject;
  const { loadOptions = {} } = subject.run.record.data;
  const given =
    typeof pairs === "string"
      ? readPairs(pairs, subject.finder(), data === undefined ? reading : {}, loadOptions, notes)
      : pairs && findPairs(pairs, subject.finder());
  const sources = settings.ids ? subject.finder().requireAll(settings.ids) : counting(ids.length);

  const search = await searchOf(subject, settings);
  const suggest = settings.ids || perNode ? suggestForEach : suggestOverall;
  const found = given ? scoreGiven(search, given, warnings) : await suggest(search, sources, top);
  if (!given && !scoresEveryPair(sources.length, ids.length)) {
    notes.push("The suggestions come from among nodes that are near, similar or well connected.");
  }
  const rows = lazyRows(found.score.length, (at) => ({
    source: ids[found.source[at]],
    target: ids[found.target[at]],
    score: significant(found.score[at]),
  }));
  return { rows, notes, warnings };
}
