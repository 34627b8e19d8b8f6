/**
 * jax-js has no sparse matrices, so here are three ways to multiply by one. Each takes the entries
 * and gives `times(x, keep)`, where `keep` maps the numbers of some entries to their factors.
 */
import { numpy as np, vjp } from "@jax-js/jax";

const integers = (values) => np.array(Int32Array.from(values), { dtype: np.int32 });
const reals = (values) => np.array(Float32Array.from(values));

/** jax-js stores every gather, and the result must fit in one binding. */
const TABLE_ENTRIES = 2 ** 15;

/** Rows of similar length are padded to one length, so that a gather and a sum multiply them. */
function buckets({ rows, row, column, values }) {
  const entriesOf = Array.from({ length: rows }, () => []);
  row.forEach((at, entry) => entriesOf[at].push(entry));
  const byWidth = new Map();
  entriesOf.forEach(({ length }, at) => {
    const width = 2 ** Math.ceil(Math.log2(length || 1));
    if (!byWidth.has(width)) byWidth.set(width, []);
    byWidth.get(width).push(at);
  });
  const pieces = [...byWidth].flatMap(([width, members]) => {
    const size = Math.ceil(TABLE_ENTRIES / width);
    const pieceAt = (_, k) => [width, members.slice(k * size, (k + 1) * size)];
    return Array.from({ length: Math.ceil(members.length / size) }, pieceAt);
  });
  const tables = pieces.map(([width, members]) => {
    const padded = members.flatMap((at) =>
      Array.from({ length: width }, (_, k) => entriesOf[at][k]),
    );
    const shape = [members.length, width];
    return {
      entries: integers(padded.map((entry) => entry ?? 0)).reshape(shape),
      columns: integers(padded.map((entry) => column[entry] ?? 0)).reshape(shape),
      weights: reals(padded.map((entry) => values[entry] ?? 0)).reshape(shape),
    };
  });
  const placeOf = [];
  [...byWidth.values()].flat().forEach((at, place) => (placeOf[at] = place));
  const places = integers(placeOf);
  return (x, keep) => {
    const parts = tables.map(({ entries, columns, weights }) => {
      const kept = keep ? weights.ref.mul(keep(entries.ref)) : weights.ref;
      return np.take(x.ref, columns.ref, 0).mul(np.expandDims(kept, 2)).sum(1);
    });
    x.dispose();
    return np.take(np.concatenate(parts), places.ref, 0);
  };
}

/** The only scatter that jax-js offers is the transpose of a gather. */
function scatter({ rows, row, column, values }) {
  const [targets, sources, weights] = [integers(row), integers(column), reals(values)];
  const entries = integers(values.keys());
  return (x, keep) => {
    const kept = keep ? weights.ref.mul(keep(entries.ref)) : weights.ref;
    const [, transposed] = vjp((y) => np.take(y, targets.ref, 0), [np.zeros([rows, x.shape[1]])]);
    return transposed(np.take(x, sources.ref, 0).mul(np.expandDims(kept, 1)))[0];
  };
}

function dense({ rows, columns, row, column, values }) {
  const spread = (kind, valueOf) => {
    const all = new Float64Array(rows * columns);
    row.forEach((at, entry) => (all[at * columns + column[entry]] = valueOf(entry)));
    return kind(all).reshape([rows, columns]);
  };
  const weights = spread(reals, (entry) => values[entry]);
  const entries = spread(integers, (entry) => entry);
  return (x, keep) => np.matmul(keep ? weights.ref.mul(keep(entries.ref)) : weights.ref, x);
}

export const layouts = { buckets, scatter, dense };

export const transposed = ({ rows, columns, row, column, values }) => ({
  rows: columns,
  columns: rows,
  row: column,
  column: row,
  values,
});
