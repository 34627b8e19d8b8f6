const options = { steps: 400, rate: 2e-3 };
const cora = {
  data: "cora",
  split: "public",
  options,
  seeds: 3,
  paper: "79.7 ± 1.0",
  mark: "chase",
};

export default [
  { ...cora, show: ["certifiedAccuracy"], note: "the curve is for 0, 1, 2, ... edits" },
  // The authors' rate of 0.1 counts each edge twice.
  { ...cora, corrupt: { extraEdges: 0.2, evasion: true } },
  {
    data: "MUTAG",
    split: "80/10/10",
    seeds: 3,
    show: ["certifiedAccuracy"],
    note: "around GraphCL; the paper has only a plot",
  },
];
