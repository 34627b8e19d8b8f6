import fc from "fast-check";
import { warnUnknown } from "../../dsl/mistakes/unknown-options.js";
import { range } from "../../ir/axis.js";
import { madeExtreme, withExtremeTwin } from "./extremes.js";
import { type Range, requireRange, requireWhole, roundWithin } from "./options.js";
import { STANDARD_LONGEST, STANDARD_RANGE } from "./options.js";
import { joinGraphs, keepEdges, keepNodes, type PlainGraph } from "./plain-graph.js";

export interface GraphOptions {
  /** The number of feature columns. Default 3. */
  readonly features?: number;
  /** The number of features of each edge. Default 0. */
  readonly edgeFeatures?: number;
  /** Of each graph. Default 1 and 17. */
  readonly minNodes?: number;
  readonly maxNodes?: number;
  /** Of the features. Default [-2, 2]. */
  readonly range?: Range;
  /** Whether some graphs have edge weights, zeros among them. Default true. */
  readonly weights?: boolean;
  /** Makes the features tiny, huge, constant along rows, tied or masked by -1e9. Default false. */
  readonly extreme?: boolean;
}

export interface BatchOptions extends GraphOptions {
  /** Default 4. */
  readonly maxGraphs?: number;
}

type Settings = Required<BatchOptions>;
type Edge = readonly [source: number, target: number];

const TYPICAL_NODES = 6;

const chance = (random: fc.Random, probability: number): boolean =>
  random.nextDouble() < probability;

const pick = <T>(random: fc.Random, items: readonly T[]): T =>
  items[random.nextInt(0, items.length - 1)];

function drawEdges(random: fc.Random, nodes: number): Edge[] {
  if (chance(random, 0.1)) return [];
  // The nodes from `linked` on stay isolated.
  const linked = chance(random, 0.4) ? random.nextInt(Math.ceil(nodes / 2), nodes) : nodes;
  const node = (): number => random.nextInt(0, linked - 1);
  let edges = range(random.nextInt(1, 2 * linked)).map((): Edge => [node(), node()]);
  const hub = node();
  if (chance(random, 0.25)) edges.push(...range(linked).map((other): Edge => [other, hub]));
  if (chance(random, 0.4)) edges = edges.flatMap(([a, b]): Edge[] => [[a, b] as const, [b, a]]);
  if (chance(random, 0.3)) edges.push([hub, hub]);
  if (chance(random, 0.3)) edges.push(pick(random, edges));
  return edges;
}

function drawFeatures(random: fc.Random, nodes: number, settings: Settings): number[][] {
  const [low, high] = settings.range;
  // Whole numbers make ties, and a low density makes the graph hold its features sparse.
  const digits = chance(random, 0.15) ? 0 : 2;
  const density = chance(random, 0.15) ? 0.1 : 1;
  const draw = (isZero: boolean): number =>
    roundWithin(isZero ? 0 : low + (high - low) * random.nextDouble(), digits, settings.range);
  const rows: number[][] = [];
  while (rows.length < nodes) {
    const isZeroRow = chance(random, 0.12);
    const row = range(settings.features).map(() => draw(isZeroRow || !chance(random, density)));
    rows.push(rows.length > 0 && chance(random, 0.08) ? pick(random, rows) : row);
  }
  if (!settings.extreme) return rows;
  const { features } = settings;
  const values = madeExtreme(rows.flat(), features, random.nextInt(0, 2 ** 30));
  return rows.map((_, row) => values.slice(row * features, (row + 1) * features));
}

function drawEdgeFeatures(random: fc.Random, rows: number, settings: Settings) {
  const columns = settings.edgeFeatures;
  const values = rows > 0 ? drawFeatures(random, rows, { ...settings, features: columns }) : [];
  return { rows, columns, values: values.flat() };
}

function drawGraph(random: fc.Random, settings: Settings): PlainGraph {
  const { minNodes, maxNodes } = settings;
  const typical = random.nextInt(minNodes, Math.min(maxNodes, minNodes + TYPICAL_NODES));
  const anySize = random.nextInt(minNodes, maxNodes);
  const nodes = chance(random, 0.35) ? pick(random, [minNodes, anySize, maxNodes]) : typical;
  const edges = drawEdges(random, nodes);
  const weight = edges.map(() => (chance(random, 0.2) ? 0 : random.nextInt(1, 20) / 10));
  return {
    features: drawFeatures(random, nodes, settings),
    source: edges.map(([source]) => source),
    target: edges.map(([, target]) => target),
    ...(settings.weights && chance(random, 0.3) && { weight }),
    ...(settings.edgeFeatures > 0 && {
      edgeFeatures: drawEdgeFeatures(random, edges.length, settings),
    }),
  };
}

/** Tests that keep all but a run of positions: first without each half, last without each one. */
function* omissions(count: number): Generator<(position: number) => boolean> {
  for (let run = count; run > 0; run = run === 1 ? 0 : Math.ceil(run / 2)) {
    for (let start = 0; start < count; start += run) yield (at) => at < start || at >= start + run;
  }
}

/** Hands the edges of a node to its neighbour, which shortens a path where deleting would cut it. */
function contractEdge(graph: PlainGraph, edge: number): PlainGraph {
  const [gone, heir] = [graph.source[edge], graph.target[edge]];
  const moved = (ends: readonly number[]): number[] => ends.map((n) => (n === gone ? heir : n));
  const joined = { ...graph, source: moved(graph.source), target: moved(graph.target) };
  const shorter = keepEdges(joined, (other) => other !== edge);
  return keepNodes(shorter, (node) => node !== gone);
}

function* smallerGraphs(graph: PlainGraph, settings: Settings): Generator<PlainGraph> {
  const { weight, ...unweighted } = graph;
  const { features, source, target } = graph;
  for (const keep of omissions(features.length)) yield keepNodes(graph, keep);
  for (const keep of omissions(source.length)) yield keepEdges(graph, keep);
  for (const edge of source.keys()) {
    if (source[edge] !== target[edge]) yield contractEdge(graph, edge);
  }
  if (weight) yield unweighted;
  const allowed: Range = settings.extreme ? [-Infinity, Infinity] : settings.range;
  for (const digits of [0, 1]) {
    const rounded = features.map((row) => row.map((x) => roundWithin(x, digits, allowed)));
    if (String(rounded).length < String(features).length) yield { ...graph, features: rounded };
  }
}

class Graphs extends fc.Arbitrary<PlainGraph> {
  constructor(private readonly settings: Settings) {
    super();
  }

  generate(random: fc.Random): fc.Value<PlainGraph> {
    const { maxGraphs } = this.settings;
    const count = random.nextInt(Math.min(2, maxGraphs), maxGraphs);
    const parts = range(count).map(() => drawGraph(random, this.settings));
    return new fc.Value(joinGraphs(parts), undefined);
  }

  canShrinkWithoutContext(value: unknown): value is PlainGraph {
    const { features, source } = (value ?? {}) as Partial<PlainGraph>;
    return Array.isArray(source) && features?.[0]?.length === this.settings.features;
  }

  shrink(graph: PlainGraph): fc.Stream<fc.Value<PlainGraph>> {
    const isLargeEnough = ({ features, graphs = 1, graphOfNode }: PlainGraph): boolean =>
      range(graphs).every((part) => {
        const nodes = graphOfNode?.filter((owner) => owner === part) ?? features;
        return nodes.length >= this.settings.minNodes;
      });
    return fc
      .stream(smallerGraphs(graph, this.settings))
      .filter(isLargeEnough)
      .map((smaller) => new fc.Value(smaller, undefined));
  }
}

const OPTIONS = [
  "features",
  "edgeFeatures",
  "minNodes",
  "maxNodes",
  "range",
  "weights",
  "extreme",
] as const;

function drawBatches(options: BatchOptions): fc.Arbitrary<PlainGraph> {
  const { features = 3, edgeFeatures = 0, minNodes = 1, maxGraphs = 4, weights = true } = options;
  const { maxNodes = Math.max(minNodes, STANDARD_LONGEST), range = STANDARD_RANGE } = options;
  requireWhole("features", features, 1);
  requireWhole("edgeFeatures", edgeFeatures, 0);
  requireWhole("minNodes", minNodes, 1);
  requireWhole("maxNodes", maxNodes, minNodes);
  requireWhole("maxGraphs", maxGraphs, 1);
  requireRange(range);
  const settings = { features, edgeFeatures, minNodes, maxNodes, maxGraphs, range, weights };
  return withExtremeTwin(options, (extreme) => new Graphs({ ...settings, extreme }));
}

/** Batches of graphs as `graphs` draws them. A batch can shrink to a single graph. */
export function batches(options: BatchOptions = {}): fc.Arbitrary<PlainGraph> {
  warnUnknown("batches", options, [...OPTIONS, "maxGraphs"]);
  return drawBatches(options);
}

/**
 * Small graphs that favour the hard cases: one node, no edges, isolated nodes, self-loops, duplicate
 * and one-way edges, hubs, zero and equal rows. They shrink by losing nodes, edges and digits.
 */
export const graphs = (options: GraphOptions = {}): fc.Arbitrary<PlainGraph> => {
  warnUnknown("graphs", options, OPTIONS);
  return drawBatches({ ...options, maxGraphs: 1 });
};
