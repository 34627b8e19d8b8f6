import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import type { DenseMatrix, SparseMatrix } from "../../graph/graph-data.js";
import { ArcgradError } from "../../ir/errors.js";
import { shortened } from "../files/file-error.js";
import type { Dataset, Split } from "../core/dataset.js";
import { type EdgeList, undirectedEdges } from "../core/edges.js";
import { emptySparse } from "../core/matrices.js";
import { HostRandom } from "../core/host-random.js";

export interface GenerateOptions {
  readonly nodes: number;
  /** Undirected edges drawn for each node, so the mean degree is about twice this. Default 5. */
  readonly edgesPerNode?: number;
  /** Default 64. */
  readonly features?: number;
  /** Default 4. */
  readonly classes?: number;
  /** How the far end of an edge is picked within a class. Default "uniform". */
  readonly degrees?: "uniform" | "power-law";
  /** The share of edges that stay inside a class. Default 0.8. */
  readonly homophily?: number;
  /** How much the features say about the class, from 0 (nothing) to 1. Default 0.2. */
  readonly signal?: number;
  /** Above 0, the features are a sparse bag of this many words. Default 0: dense features. */
  readonly wordsPerNode?: number;
  /** Default 0. */
  readonly seed?: number;
}

type Settings = Required<GenerateOptions>;

const LARGEST_INDEX = 2 ** 31 - 1;

/** A planted-partition graph with classes of equal size and noisy features. It has no split. */
export function generateDataset(options: GenerateOptions): Dataset {
  warnUnknown("generateDataset", options, [
    "nodes",
    "edgesPerNode",
    "features",
    "classes",
    "degrees",
    "homophily",
    "signal",
    "wordsPerNode",
    "seed",
  ]);
  const settings = withDefaults(options);
  checkSettings(settings);
  const { nodes, classes } = settings;
  const random = new HostRandom(settings.seed);

  // Class c holds order[c], order[c + classes], ..., so a node's number says nothing about it.
  const order = random.permutation(nodes);
  const labels = new Int32Array(nodes);
  order.forEach((node, position) => (labels[node] = position % classes));

  const { source, target } = undirectedEdges(nodes, drawEdges(settings, order, random));
  const drawFeatures = settings.wordsPerNode > 0 ? drawWords : drawDenseFeatures;
  return {
    kind: "graph",
    name: "generated",
    format: "generated",
    graph: { features: drawFeatures(settings, labels, random), source, target },
    level: "node",
    labels,
    classes,
    splits: [],
    notes: [`The graph is synthetic: a planted partition from seed ${settings.seed}.`],
  };
}

/** A synthetic stand-in for a small citation graph, with a split in the manner of Planetoid. */
export function builtInDataset(): Dataset {
  const [nodes, classes] = [1500, 6];
  const dataset = generateDataset({
    nodes,
    classes,
    edgesPerNode: 2,
    degrees: "power-law",
    homophily: 0.8,
    features: 1000,
    wordsPerNode: 18,
    signal: 0.2,
  });
  return { ...dataset, name: "built-in", splits: [fewLabelsSplit(dataset, 20, 380)] };
}

function fewLabelsSplit(dataset: Dataset, trainPerClass: number, validationSize: number): Split {
  const seen = new Int32Array(dataset.classes);
  const train: number[] = [];
  const rest: number[] = [];
  dataset.labels?.forEach((label, node) => {
    (seen[label]++ < trainPerClass ? train : rest).push(node);
  });
  return {
    train: Int32Array.from(train),
    validation: Int32Array.from(rest.slice(0, validationSize)),
    test: Int32Array.from(rest.slice(validationSize)),
  };
}

function withDefaults(options: GenerateOptions): Settings {
  const { nodes, edgesPerNode = 5, features = 64, classes = 4, degrees = "uniform" } = options;
  const { homophily = 0.8, signal = 0.2, wordsPerNode = 0, seed = 0 } = options;
  return { nodes, edgesPerNode, features, classes, degrees, homophily, signal, wordsPerNode, seed };
}

function checkSettings(settings: Settings): void {
  const check = (name: keyof Settings, valid: boolean, expected: string) => {
    if (valid) return;
    throw new ArcgradError(
      `Cannot generate with ${name} = ${shortened(String(settings[name]))}. Give ${expected}.`,
    );
  };
  const checkRange = (name: Exclude<keyof Settings, "degrees">, low: number, high: number) => {
    const value = settings[name];
    check(name, value >= low && value <= high, `a number from ${low} to ${high}`);
  };
  for (const name of ["nodes", "features", "classes", "wordsPerNode"] as const) {
    check(name, Number.isInteger(settings[name]), "a whole number");
  }
  checkRange("nodes", 1, LARGEST_INDEX);
  const mostPerNode = Math.floor(LARGEST_INDEX / settings.nodes);
  checkRange("classes", 1, settings.nodes);
  checkRange("edgesPerNode", 0, Math.floor(mostPerNode / 2));
  checkRange("features", 1, settings.wordsPerNode > 0 ? LARGEST_INDEX : mostPerNode);
  checkRange("wordsPerNode", 0, Math.floor(settings.features / settings.classes));
  checkRange("homophily", 0, 1);
  checkRange("signal", 0, 1);
  const knownDegrees = ["uniform", "power-law"].includes(settings.degrees);
  check("degrees", knownDegrees, '"uniform" or "power-law"');
}

/** How many of 0, ..., total - 1 leave the remainder `label` when divided by `classes`. */
const shareOfClass = (total: number, classes: number, label: number) =>
  Math.ceil((total - label) / classes);

function drawEdges(settings: Settings, order: Int32Array, random: HostRandom): EdgeList {
  const { nodes, classes, homophily } = settings;
  const heavyTailed = settings.degrees === "power-law";
  const source = new Int32Array(Math.round(nodes * settings.edgesPerNode));
  const target = new Int32Array(source.length);
  for (let edge = 0; edge < source.length; edge++) {
    const position = edge % nodes;
    const shift = random.uniform() < homophily ? 0 : 1 + random.below(classes - 1);
    const label = (position + shift) % classes;
    // Squaring picks rank r in proportion to r^(-1/2), which gives degrees a tail of d^-3.
    const draw = random.uniform();
    const quantile = heavyTailed ? draw * draw : draw;
    const rank = Math.floor(quantile * shareOfClass(nodes, classes, label));
    source[edge] = order[position];
    target[edge] = order[label + rank * classes];
  }
  return { source, target };
}

/** Each value is signal * (its class's centre) + sqrt(1 - signal^2) * noise, all normal. */
function drawDenseFeatures(
  settings: Settings,
  labels: Int32Array,
  random: HostRandom,
): DenseMatrix {
  const { nodes: rows, features: columns, classes, signal } = settings;
  const centres = new Float32Array(classes * columns).map(() => signal * random.normal());
  const noise = Math.sqrt(1 - signal * signal);
  const values = new Float32Array(rows * columns);
  for (let row = 0; row < rows; row++) {
    const centre = labels[row] * columns;
    for (let column = 0; column < columns; column++) {
      values[row * columns + column] = centres[centre + column] + noise * random.normal();
    }
  }
  return { rows, columns, values };
}

/** Word w belongs to class w mod classes. A share `signal` of the draws keep to the node's own. */
function drawWords(settings: Settings, labels: Int32Array, random: HostRandom): SparseMatrix {
  const { nodes, features, classes, signal, wordsPerNode } = settings;
  const drawWord = (label: number) =>
    random.uniform() < signal
      ? label + classes * random.below(shareOfClass(features, classes, label))
      : random.below(features);

  const bag = emptySparse(nodes, features, nodes * wordsPerNode);
  bag.values.fill(1);
  labels.forEach((label, node) => {
    const words = new Set<number>();
    while (words.size < wordsPerNode) words.add(drawWord(label));
    bag.row.fill(node, node * wordsPerNode, (node + 1) * wordsPerNode);
    bag.column.set(Int32Array.from(words).sort(), node * wordsPerNode);
  });
  return bag;
}
