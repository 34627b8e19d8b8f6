import { type DenseMatrix, type GraphData, isSparse, type Matrix } from "../../graph/graph-data.js";
import { pickEdgeRows, pickRows, pickValues, select } from "../core/batching.js";
import type { EdgeList } from "../core/edges.js";
import { groupBy, type Grouping } from "../core/grouping.js";
import type { HostRandom } from "../core/host-random.js";
import { NumberList } from "../core/number-list.js";

/** Some nodes of a graph, by their numbers in it, and edges between positions in that list. */
export interface Part extends EdgeList {
  readonly nodes: Int32Array;
  readonly edgeFeatures?: DenseMatrix;
}

/** A part may have this many edges for each node that it may have. */
const EDGES_PER_NODE = 16;

/** Cuts parts out of one graph, each in a time that depends on the part alone. */
export class GraphParts {
  private readonly incoming: Grouping;
  private outgoing?: Grouping;
  private entries?: Grouping;
  private hasWeightless?: boolean;
  /** The position of each node in the part that is being made, or -1. */
  private readonly position: Int32Array;

  constructor(private readonly graph: GraphData) {
    this.incoming = groupBy(graph.target, graph.features.rows);
    this.position = new Int32Array(graph.features.rows).fill(-1);
  }

  /**
   * The seeds, up to `fanout[0]` neighbours of each, up to `fanout[1]` of each of those, and so on
   * (Hamilton et al. 2017), with every edge among them, so that an undirected graph stays one.
   */
  sample(seeds: Int32Array, fanout: readonly number[], random: HostRandom): Part {
    const reached = new NumberList(Int32Array);
    for (const seed of seeds) this.reach(seed, reached);
    let expanded = 0;
    for (const count of fanout) {
      for (const node of reached.view().subarray(expanded)) {
        const edges = this.presentEdgesInto(node);
        for (const k of draw(edges.length, count, random))
          this.reach(this.graph.source[edges[k]], reached);
        expanded++;
      }
    }
    const nodes = reached.view().sort();
    nodes.forEach((node, at) => (this.position[node] = at));
    const { positions } = select(this.incoming, nodes);
    return this.finish(
      nodes,
      positions.filter((edge) => this.position[this.graph.source[edge]] >= 0),
    );
  }

  /**
   * Parts of about `size` nodes. The first `owned` nodes of each have all their incoming edges, and
   * if asked their outgoing ones, and these nodes run through the graph in order.
   */
  *withNeighbours(size: number, alsoOutgoing: boolean): Generator<Part & { owned: number }> {
    const { source, target, features } = this.graph;
    if (alsoOutgoing) this.outgoing ??= groupBy(source, features.rows);
    for (let first = 0, end = 0; first < features.rows; first = end) {
      const [touched, entering, leaving] = [0, 1, 2].map(() => new NumberList(Int32Array));
      const hasRoom = () => touched.length < size && entering.length < EDGES_PER_NODE * size;
      for (; end < features.rows && hasRoom(); end++) {
        this.reach(end, touched);
        for (const edge of membersOf(this.incoming, end)) {
          entering.push(edge);
          this.reach(source[edge], touched);
        }
        for (const edge of alsoOutgoing ? membersOf(this.outgoing!, end) : []) {
          leaving.push(edge);
          this.reach(target[edge], touched);
        }
      }
      const isOwn = (node: number) => node >= first && node < end;
      const nodes = touched.view().sort((a, b) => +isOwn(b) - +isOwn(a) || a - b);
      nodes.forEach((node, at) => (this.position[node] = at));
      for (const edge of leaving.view()) if (!isOwn(target[edge])) entering.push(edge);
      yield { ...this.finish(nodes, entering.view()), owned: end - first };
    }
  }

  featuresOf(nodes: Int32Array): Matrix {
    const { features } = this.graph;
    if (!isSparse(features)) return pickRows(features, nodes);
    this.entries ??= groupBy(features.row, features.rows);
    const { positions, slots: row } = select(this.entries, nodes);
    const column = positions.map((entry) => features.column[entry]);
    const values = pickValues(features.values, positions);
    return { rows: nodes.length, columns: features.columns, row, column, values };
  }

  /** An edge of weight 0 carries nothing, so it must not use up a draw. */
  private presentEdgesInto(node: number): Int32Array {
    const [edges, { weight }] = [membersOf(this.incoming, node), this.graph];
    this.hasWeightless ??= weight?.includes(0) ?? false;
    return this.hasWeightless ? edges.filter((edge) => weight?.[edge] !== 0) : edges;
  }

  private reach(node: number, reached: NumberList<Int32Array>): void {
    if (this.position[node] >= 0) return;
    this.position[node] = reached.length;
    reached.push(node);
  }

  private finish(nodes: Int32Array, edges: Int32Array): Part {
    const { graph, position } = this;
    const source = edges.map((edge) => position[graph.source[edge]]);
    const target = edges.map((edge) => position[graph.target[edge]]);
    for (const node of nodes) position[node] = -1;
    const weight = graph.weight && pickValues(graph.weight, edges);
    return { nodes, source, target, weight, edgeFeatures: pickEdgeRows(graph, edges) };
  }
}

const membersOf = ({ start, members }: Grouping, group: number): Int32Array =>
  members.subarray(start[group], start[group + 1]);

/** At most `count` different numbers below `bound`, by Floyd's method, whose cost ignores the bound. */
function draw(bound: number, count: number, random: HostRandom): Set<number> {
  const drawn = new Set<number>();
  for (let top = Math.max(bound - count, 0); top < bound; top++) {
    const pick = random.below(top + 1);
    drawn.add(drawn.has(pick) ? top : pick);
  }
  return drawn;
}
