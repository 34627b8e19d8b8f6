const cora = { data: "cora", split: "public", seeds: 1, paper: "84.8 ± 0.4", mark: "chase" };

export default [
  { ...cora, options: { widths: [1024, 1024], rate: 1e-4, steps: 400 } },
  { data: "MUTAG", options: { degreeColumns: 5 }, seeds: 5, paper: "91.46 ± 0.26", mark: "chase" },
];
