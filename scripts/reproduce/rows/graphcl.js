const mutag = { data: "MUTAG", seeds: 5 };
const proteins = { data: "PROTEINS", seeds: 5 };
const alone = { nodeDrop: 0, subgraph: 0 };
const noGraph = {
  method: "prop",
  options: { hops: 0 },
  svm: "rbf",
  mark: "baseline",
  note: "the mean of the node features",
};

export default [
  { ...mutag, paper: "86.80 ± 1.34", mark: "match" },
  { ...proteins, paper: "74.39 ± 0.45", mark: "match" },
  { ...mutag, options: { ...alone, edgeDrop: 0.1 }, mark: "ablation" },
  { ...mutag, options: { ...alone, maskRate: 0.1 }, mark: "ablation" },
  { ...mutag, ...noGraph },
  { ...proteins, ...noGraph, seeds: 1 },
];
