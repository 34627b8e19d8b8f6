const ptc = { data: "PTC_MR" };
const shortened = { seeds: 1, note: "shortened from 10 epochs" };
const noGraph = { method: "prop", options: { hops: 0 }, seeds: 3, mark: "baseline" };

export default [
  { data: "MUTAG", seeds: 3, paper: "92.6 ± 1.1", mark: "chase" },
  {
    ...ptc,
    ...shortened,
    options: { encoder: "gat", epochs: 4 },
    paper: "65.3 ± 1.3",
    mark: "chase",
  },
  { data: "cora", split: "public", seeds: 1, paper: "85.3 ± 0.5", mark: "chase" },
  { ...ptc, ...noGraph, note: "the mean of the node features" },
];
