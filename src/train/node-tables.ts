/** Variables with a row for each node, which follow the nodes' ids onto another graph. */
import { HostRandom } from "../data/core/host-random.js";
import { variablesOf } from "../dsl/tree.js";
import type { AnyVariable } from "../dsl/variable.js";
import type { GraphData } from "../graph/graph-data.js";
import { type HostArray, HostTensor } from "../ir/host-tensor.js";
import type { Node } from "../ir/node.js";
import type { AnyModel } from "./model.js";

export const nodeTablesOf = ({ nodeTables = {} }: AnyModel): Set<Node> =>
  new Set([...variablesOf(nodeTables).values()].map(({ node }) => node));

/** The position of each of `ids` among `known`, or -1. */
export function rowsById(known: readonly string[], ids: readonly string[]): Int32Array {
  const rows = new Map(known.map((id, row) => [id, row]));
  return Int32Array.from(ids, (id) => rows.get(id) ?? -1);
}

/** A model fills in a row of zeros from rows this many edges away. */
export const REACH = 2;

/** The nodes that have no row, and no node with one within reach. */
export function strangersIn({ source, target }: GraphData, rows: Int32Array): Int32Array {
  let isNear = Uint8Array.from(rows, (row) => Number(row >= 0));
  for (let hop = 0; hop < REACH; hop++) {
    const next = isNear.slice();
    source.forEach((from, edge) => {
      next[from] |= isNear[target[edge]];
      next[target[edge]] |= isNear[from];
    });
    isNear = next;
  }
  return Int32Array.from(rows.keys()).filter((node) => !isNear[node]);
}

const widthOf = ({ data, shape }: HostTensor): number => data.length / shape[0];

const rowOf = (values: HostArray, row: number, width: number): HostArray =>
  values.subarray(row * width, (row + 1) * width);

/** These rows of a table, with zeros for -1. */
export function pickedRows(table: HostTensor, rows: Int32Array): HostTensor {
  const width = widthOf(table);
  const SameKind = [Int32Array, Float64Array].find((kind) => table.data instanceof kind);
  const picked = new (SameKind ?? Float32Array)(rows.length * width);
  rows.forEach((row, node) => {
    if (row >= 0) picked.set(rowOf(table.data, row, width), node * width);
  });
  return new HostTensor(picked, table.shape.with(0, rows.length));
}

/** A table for other nodes. New ones get zeros, but strangers get values as at the start. */
export function movedTable(
  variable: AnyVariable,
  table: HostTensor,
  rows: Int32Array,
  strangers: Int32Array,
): HostTensor {
  const [moved, width] = [pickedRows(table, rows), widthOf(table)];
  const [count, random] = [strangers.length * width, new HostRandom(0)];
  const uniforms = () => new Float32Array(count).map(() => (random.below(2 ** 23) + 0.5) / 2 ** 23);
  const fresh = variable.node.op.leaf.initializer!(count, uniforms);
  strangers.forEach((node, k) => moved.data.set(rowOf(fresh, k, width), node * width));
  return moved;
}
