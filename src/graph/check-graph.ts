/** Checks the arrays that a user gives for a graph. */
import { toHostTensor } from "../dsl/host-data.js";
import { axis } from "../ir/axis.js";
import { fail } from "../ir/origin.js";
import { type BatchData, isSparse, type Matrix, type SparseMatrix } from "./graph-data.js";

/** A graph in arrays. Edges are directed, so list an undirected edge both ways. */
export interface GraphArrays {
  /** One row for each node. */
  readonly features: Matrix | readonly (readonly number[])[];
  readonly source: ArrayLike<number>;
  readonly target: ArrayLike<number>;
  readonly weight?: ArrayLike<number>;
  /** One row for each edge. */
  readonly edgeFeatures?:
    | { readonly rows: number; readonly columns: number; readonly values: ArrayLike<number> }
    | readonly (readonly number[])[];
  /** For a batch: the number of graphs, and the graph of each node. */
  readonly graphs?: number;
  readonly graphOfNode?: ArrayLike<number>;
}

/** Bundles link this file, so it does without the checks of the DSL. */
const briefly = (value: unknown): string => String(value).slice(0, 60);

function positions(name: string, values: ArrayLike<number>, limit: number, of: string): Int32Array {
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (Number.isInteger(value) && value >= 0 && value < limit) continue;
    const allowed = limit > 0 ? `they are numbered 0 to ${limit - 1}` : "there are none";
    fail(
      "graph",
      `${name}[${at}] is ${briefly(value)}, which is none of the ${limit} ${of}; ${allowed}`,
    );
  }
  return values instanceof Int32Array ? values : Int32Array.from(values);
}

function requireLength(
  name: string,
  { length }: ArrayLike<number>,
  expected: number,
  each: string,
) {
  if (length === expected) return;
  fail("graph", `${name} has ${length} entries, but needs ${expected}, one for each ${each}`);
}

function checkEntries({ rows, columns, row, column, values }: SparseMatrix): void {
  requireLength("features.row", row, values.length, "value");
  requireLength("features.column", column, values.length, "value");
  positions("features.row", row, rows, "nodes");
  positions("features.column", column, columns, "features");
  const placeOf = (k: number): number => row[k] * columns + column[k];
  if (row.every((_, k) => k === 0 || placeOf(k - 1) < placeOf(k))) return;
  const places = Float64Array.from(row, (_, k) => placeOf(k)).sort();
  const twice = places.find((place, k) => k > 0 && place === places[k - 1]);
  if (twice === undefined) return;
  const place = `row ${Math.floor(twice / columns)}, column ${twice % columns}`;
  fail("graph", `the sparse features list ${place} twice; add up its values first`);
}

function checkFeatures(features: GraphArrays["features"]): Matrix {
  if (!("values" in features && "rows" in features)) {
    const axes = [axis("node"), axis("feature", features[0]?.length ?? 0)];
    const { data, shape } = toHostTensor("features", features, { dtype: "f32", axes });
    return checkFeatures({ rows: shape[0], columns: shape[1], values: Float32Array.from(data) });
  }
  const { rows, columns, values } = features;
  if (isSparse(features)) checkEntries(features);
  else requireLength("features.values", values, rows * columns, "node and feature");
  for (let at = 0; at < values.length; at++) {
    if (Number.isFinite(values[at])) continue;
    const node = isSparse(features) ? features.row[at] : Math.floor(at / columns);
    fail("graph", `node ${node} has the feature value ${values[at]}; fill in or drop such values`);
  }
  return features;
}

/** All but the edge features, which a bundle that reads none need not carry the code for. */
export function checkGraph(arrays: GraphArrays): Required<Omit<BatchData, "edgeFeatures">> {
  for (const name of ["features", "source", "target"] as const) {
    if (typeof arrays?.[name] === "object" && arrays[name] !== null) continue;
    fail("graph", `expected { features, source, target } as arrays, but ${name} is not one`);
  }
  const features = checkFeatures(arrays.features);
  const { rows: nodes } = features;
  const edges = arrays.source.length;
  const { graphs = 1, graphOfNode = new Int32Array(nodes) } = arrays;
  if (!Number.isInteger(graphs) || graphs < 0) {
    fail("graph", `graphs must be their number, but is ${briefly(graphs)}`);
  }
  const weight = arrays.weight ? Float32Array.from(arrays.weight) : new Float32Array(edges).fill(1);
  requireLength("target", arrays.target, edges, "entry of source");
  requireLength("weight", weight, edges, "edge");
  requireLength("graphOfNode", graphOfNode, nodes, "node");
  const bad = weight.findIndex((value) => !(value >= 0 && value < Infinity));
  if (bad >= 0) {
    fail("graph", `weight[${bad}] is ${weight[bad]}; weights must be finite, 0 or more`);
  }
  return {
    features,
    source: positions("source", arrays.source, nodes, "nodes"),
    target: positions("target", arrays.target, nodes, "nodes"),
    weight,
    graphs,
    graphOfNode: positions("graphOfNode", graphOfNode, graphs, "graphs"),
  };
}
