const balanced = { split: "balanced:60/20/20", seeds: 5, mark: "match" };
const mutag = { data: "MUTAG", seeds: 5, paper: "87.44 ± 1.53", mark: "chase" };

export default [
  { ...balanced, data: "cora", paper: "85.48 ± 0.75" },
  { ...balanced, data: "citeseer", paper: "78.87 ± 0.63" },
  { ...mutag, note: "the mean of equation 6" },
  { ...mutag, options: { pooling: "sum", hops: 1 } },
];
