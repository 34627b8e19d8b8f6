/** Noise on labels, features and edges, to measure how robust a method is. */
import { pickEdgeRows } from "../core/batching.js";
import type { Dataset, Split } from "../core/dataset.js";
import { isDirected, presentEdges } from "../core/edges.js";
import type { GraphTypes } from "../core/graph-types.js";
import { HostRandom } from "../core/host-random.js";
import { datasetWithEdges, structuralColumns } from "../features/structural-features.js";
import { described } from "../../dsl/checks.js";
import { carrying } from "../../graph/edge-data.js";
import { type GraphData, isSparse, type Matrix } from "../../graph/graph-data.js";
import { toDense, toSparse } from "../../graph/matrix.js";
import { ArcgradError } from "../../ir/errors.js";
import { sampleNonEdges } from "./edge-split.js";

/** Each rate is from 0 to 1. */
export interface Corruption {
  /** The chance that a training or validation label moves to any other class. */
  readonly labelNoise?: number;
  /** The chance that such a label moves to the next class, the last to the first. */
  readonly asymmetricLabelNoise?: number;
  /** The share of each node's features that are shuffled among themselves. */
  readonly featureNoise?: number;
  /** Random new edges, as a share of those there are. */
  readonly extraEdges?: number;
  /** Train on the clean graph, and corrupt its features and edges only for the evaluation. */
  readonly evasion?: boolean;
}

const RATES = ["labelNoise", "asymmetricLabelNoise", "featureNoise", "extraEdges"] as const;

export const corruptsLabels = (noise: Corruption): boolean =>
  Boolean(noise.labelNoise || noise.asymmetricLabelNoise);

export const corruptsGraph = (noise: Corruption): boolean =>
  Boolean(noise.featureNoise || noise.extraEdges);

export function checkCorruption(noise: Corruption): void {
  const known: readonly string[] = [...RATES, "evasion"];
  const unknown = Object.keys(noise).find((name) => !known.includes(name));
  if (unknown) {
    throw new ArcgradError(
      `There is no corruption ${described(unknown)}. Use: ${known.join(", ")}.`,
    );
  }
  for (const name of RATES) {
    const rate = noise[name] ?? 0;
    if (rate >= 0 && rate <= 1) continue;
    throw new ArcgradError(`${name} is ${described(rate)}. Give a rate from 0 to 1, such as 0.4.`);
  }
  if (noise.labelNoise && noise.asymmetricLabelNoise) {
    throw new ArcgradError("Label noise is either symmetric or asymmetric. Give only one rate.");
  }
  if (noise.evasion && !corruptsGraph(noise)) {
    throw new ArcgradError("Evasion needs something to corrupt. Add feature noise or extra edges.");
  }
}

/** The words that a protocol's name gains, such as "labelNoise 0.4". */
export const describeCorruption = (noise: Corruption): string[] => [
  ...RATES.filter((name) => noise[name]).map((name) => `${name} ${noise[name]}`),
  ...(noise.evasion ? ["evasion"] : []),
];

/** Test labels stay as they are. */
export function corruptLabels(
  labels: Int32Array,
  classes: number,
  { train, validation }: Split,
  { labelNoise = 0, asymmetricLabelNoise = 0 }: Corruption,
  random: HostRandom,
): Int32Array {
  const noisy = labels.slice();
  for (const item of [...train, ...validation]) {
    if (random.uniform() >= labelNoise + asymmetricLabelNoise) continue;
    noisy[item] = (labels[item] + 1 + (labelNoise > 0 ? random.below(classes - 1) : 0)) % classes;
  }
  return noisy;
}

/** Features that the loader made from the edges are made again, or they would keep the clean ones. */
export function corruptDataset(dataset: Dataset, noise: Corruption, random: HostRandom): Dataset {
  const { featureNoise, extraEdges, evasion } = noise;
  // A run under schema version 1 was trained with the clean features, and must go on with them.
  const keepsFeatures = dataset.featureSchema?.version === 1 && !evasion;
  if (!extraEdges || keepsFeatures || structuralColumns(dataset) === 0) {
    return { ...dataset, graph: corruptGraph(dataset.graph, noise, random, dataset.types) };
  }
  const rewired = datasetWithEdges(
    dataset,
    withExtraEdges(dataset.graph, extraEdges, random, dataset.types),
  );
  return { ...rewired, graph: corruptGraph(rewired.graph, { featureNoise }, random) };
}

export function corruptGraph<G extends GraphData>(
  graph: G,
  { featureNoise = 0, extraEdges = 0 }: Corruption,
  random: HostRandom,
  types?: GraphTypes,
): G {
  const noisy = {
    ...graph,
    edgeFeatures: graph.edgeFeatures,
    ...(featureNoise > 0 && { features: shuffleWithinRows(graph.features, featureNoise, random) }),
    ...(extraEdges > 0 && withExtraEdges(graph, extraEdges, random, types)),
  };
  return carrying(noisy, noisy.edgeFeatures);
}

function shuffleWithinRows(matrix: Matrix, share: number, random: HostRandom): Matrix {
  const { rows, columns, row, column, values } = toSparse(matrix);
  const entriesOf = Array.from({ length: rows }, (): number[] => []);
  row.forEach((node, entry) => entriesOf[node].push(entry));
  const moved = column.slice();
  const destination = new Int32Array(columns);
  for (const entries of entriesOf) {
    const chosen = random.permutation(columns).subarray(0, Math.round(share * columns));
    destination.fill(-1);
    random.shuffle(chosen.slice()).forEach((to, k) => (destination[chosen[k]] = to));
    for (const entry of entries) {
      if (destination[column[entry]] >= 0) moved[entry] = destination[column[entry]];
    }
  }
  const shuffled = { rows, columns, row, column: moved, values };
  return isSparse(matrix) ? shuffled : toDense(shuffled);
}

/** New edges are like the others: one way in a directed graph, with the weight and features of some. */
function withExtraEdges(graph: GraphData, share: number, random: HostRandom, types?: GraphTypes) {
  const present = presentEdges(graph);
  const directed = isDirected(graph.features.rows, present);
  const count = Math.round((share * present.source.length) / (directed ? 1 : 2));
  const { source: lower, target: higher } = sampleNonEdges(graph, count, random, types);
  const isTurned = lower.map(() => (directed ? random.below(2) : 0));
  const from = lower.map((node, pair) => (isTurned[pair] ? higher[pair] : node));
  const to = higher.map((node, pair) => (isTurned[pair] ? lower[pair] : node));
  const known = present.weight;
  const drawn = known ? Array.from(from, () => known[random.below(known.length)]) : [];
  const back = (values: Iterable<number>) => (directed ? [] : values);
  // A stream of their own, so that edge features change none of the other draws.
  const own = new HostRandom(count);
  const models = Array.from(from, () => own.below(graph.source.length));
  return {
    edgeFeatures: pickEdgeRows(
      graph,
      Int32Array.from([...graph.source.keys(), ...models, ...back(models)]),
    ),
    source: Int32Array.from([...graph.source, ...from, ...back(to)]),
    target: Int32Array.from([...graph.target, ...to, ...back(from)]),
    weight: graph.weight && Float32Array.from([...graph.weight, ...drawn, ...back(drawn)]),
  };
}
