const balanced = { split: "balanced:60/20/20", seeds: 5, mark: "match" };

export default [
  { ...balanced, data: "cora", paper: "85.48 ± 0.75" },
  { ...balanced, data: "citeseer", paper: "78.87 ± 0.63" },
  { data: "MUTAG", seeds: 5, paper: "87.44 ± 1.53", mark: "match" },
];
