/** The baselines of each task on graphs. The first of a list serves where nothing validates. */
import type { Dataset } from "../../data/core/dataset.js";
import { isDirected, presentEdges, undirectedEdges } from "../../data/core/edges.js";
import { HostRandom } from "../../data/core/host-random.js";
import { holdsCounts } from "../../data/features/holds-counts.js";
import { structuralColumns } from "../../data/features/structural-features.js";
import type { EdgeSplit, HeldOutPairs } from "../../data/splits/edge-split.js";
import type { Session } from "../../dsl/sessions/session.js";
import { fitInSession } from "../../eval/classifiers/fitting.js";
import { probeFitting } from "../../eval/classifiers/probe.js";
import { NARROW } from "../../eval/column-scaling.js";
import { pickRows, sideBySide } from "../../eval/dense-rows.js";
import { rocAuc } from "../../eval/ranking.js";
import type { BatchData, DenseMatrix, GraphData } from "../../graph/graph-data.js";
import type { TaskName } from "../context.js";
import { type Protocol, QUICK_STRENGTHS } from "../graphs/protocol.js";
import { asOutputs } from "../graphs/raw-features.js";
import { counting } from "../tasks/batches.js";
import type { Supervision } from "../tasks/classification.js";
import type { Baseline, Computed } from "../tasks/task.js";
import { degreeHistograms, degreeRows, fastRPRows, featureRows, pooled } from "./classical-rows.js";
import {
  adamicAdar,
  cosines,
  degreeProducts,
  type PairScores,
  threeEdgePaths,
} from "./pair-scores.js";
import { reduceColumns } from "./reduce-columns.js";

const BASELINE_STREAM = -(2 ** 34);
/** Baselines are compared by a probe of few strengths, on at most so many items of each part. */
const SAMPLE = 3000;
/** k-means takes time in proportion to the columns, and gains nothing from the weak ones. */
const CLUSTERED_COLUMNS = 24;

/** Makes something of the data for each baseline, by its name. */
type Makers<T> = Record<string, () => T>;

const mapMakers = <T>(makers: Makers<T>, compute: (made: T) => Computed): Baseline[] =>
  Object.entries(makers).map(([name, make]) => ({ name, compute: () => compute(make()) }));

function twoWay(graph: GraphData, { edges }: Protocol): GraphData {
  const nodes = graph.features.rows;
  const present = presentEdges(graph);
  const directed = edges ? edges.directed : isDirected(nodes, present);
  const { source, target, weight } = directed ? undirectedEdges(nodes, present) : present;
  return { ...graph, source, target, weight };
}

async function validateQuickly(
  session: Session,
  rows: DenseMatrix,
  { labels, classes, split }: Supervision,
  random: HostRandom,
): Promise<number> {
  const [train, validation] = [split.train, split.validation].map((part) =>
    random.shuffle(part.slice()).subarray(0, SAMPLE),
  );
  const items = Int32Array.from([...train, ...validation]);
  const places = counting(items.length);
  const parts = { train: places.slice(0, train.length), validation: places.slice(train.length) };
  const known = items.map((item) => labels[item]);
  const how = { scalesRows: rows.columns > NARROW, strengths: QUICK_STRENGTHS };
  const fitting = probeFitting(pickRows(rows, items), known, classes, parts, how);
  return (await fitInSession(session, fitting)).validationAccuracy;
}

/** Folds have no `supervision`: each of their labels is a test label once, so none may choose. */
function asEmbedding(rows: DenseMatrix, protocol: Protocol, random: HostRandom): Computed {
  const { scorer, quickScorer = scorer, chooser, supervision } = protocol;
  const score = (session: Session) => quickScorer.score(...asOutputs(session, rows));
  if (chooser)
    return { score, validate: (session) => chooser.validate(...asOutputs(session, rows)) };
  return {
    score,
    validate: supervision && ((session) => validateQuickly(session, rows, supervision(), random)),
  };
}

function asRanking(scores: PairScores, { validation, test }: EdgeSplit): Computed {
  const auc = ({ positive, negative }: HeldOutPairs) => rocAuc(scores(positive), scores(negative));
  if (validation.positive.source.length === 0) return { score: async () => ({ test: auc(test) }) };
  const validated = auc(validation);
  return {
    score: async () => ({ test: auc(test), validation: validated }),
    validate: async () => validated,
  };
}

function setRows(set: BatchData, features?: () => DenseMatrix): Makers<DenseMatrix> {
  const both = features && (() => sideBySide([degreeHistograms(set), pooled(set, features())]));
  return {
    ...(both && { "pooled degrees and features": both }),
    "pooled degrees": () => degreeHistograms(set),
  };
}

/** `dataset` is what the method is tested on: without held-out edges, and after any corruption. */
export function graphBaselines(
  dataset: Dataset,
  task: TaskName,
  protocol: Protocol,
  seed: number,
): Baseline[] {
  const random = () => new HostRandom(seed + BASELINE_STREAM);
  const graph = twoWay(dataset.graph, protocol);
  const { rows: nodes, columns } = graph.features;
  const features =
    columns > structuralColumns(dataset)
      ? () => featureRows(graph, holdsCounts(dataset), random())
      : undefined;
  const fastRP = () => fastRPRows(graph, random());

  const { edges } = protocol;
  if (edges) {
    const rankings = {
      FastRP: () => cosines(fastRP()),
      ...(features && { "smoothed features": () => cosines(features()) }),
      "Adamic-Adar": () => adamicAdar(nodes, graph),
      ...(dataset.types && { "paths of three edges": () => threeEdgePaths(nodes, graph) }),
      "degree product": () => degreeProducts(nodes, presentEdges(dataset.graph)),
    };
    return mapMakers(rankings, (scores) => asRanking(scores, edges));
  }
  const makers: Makers<DenseMatrix> =
    "graphs" in dataset.graph
      ? setRows({ ...dataset.graph, ...graph }, features)
      : {
          ...(features && { "smoothed features": features }),
          FastRP: fastRP,
          degrees: () => degreeRows(graph),
        };
  return mapMakers(makers, (rows) => {
    const isWide = task === "cluster" && rows.columns > CLUSTERED_COLUMNS;
    const scored = isWide ? reduceColumns(rows, CLUSTERED_COLUMNS, random()) : rows;
    return asEmbedding(scored, protocol, random());
  });
}
