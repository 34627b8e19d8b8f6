const cora = { data: "cora", split: "public", paper: "84.2 ± 0.4" };

export default [
  { ...cora, options: { steps: 1500 }, seeds: 1, mark: "match" },
  { data: "MUTAG", svm: "rbf", seeds: 5, paper: "88.19 ± 1.26", mark: "match" },
];
