/** A set of two graphs: the paths 0-1-2 and 3-4, with three one-hot features. */
export const twoPaths = {
  kind: "graphs",
  level: "graph",
  name: "two paths",
  format: "generated",
  notes: [],
  splits: [],
  graph: {
    features: {
      rows: 5,
      columns: 3,
      values: Float32Array.from({ length: 15 }, (_, k) => Number(k % 3 === Math.floor(k / 3) % 3)),
    },
    source: Int32Array.of(0, 1, 1, 2, 3, 4),
    target: Int32Array.of(1, 0, 2, 1, 4, 3),
    graphs: 2,
    graphOfNode: Int32Array.of(0, 0, 0, 1, 1),
  },
};
