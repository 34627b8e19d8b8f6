const cora = { data: "cora", seeds: 5 };

export default [
  { ...cora, split: "public", paper: "83.70 ± 0.40", mark: "chase", note: "its split is unstated" },
  { ...cora, seeds: 2, task: "link", show: ["hits@100"], note: "the paper has Hits@100 96.55" },
  {
    ...cora,
    seeds: 2,
    task: "cluster",
    show: ["homogeneity"],
    note: "the paper has no figure for Cora",
  },
];
