const mutag = { data: "MUTAG", seeds: 3 };
const proteins = { data: "PROTEINS", seeds: 1, paper: "76.50 ± 0.1", mark: "chase" };

export default [
  { ...mutag, paper: "89.67 ± 0.9", mark: "chase" },
  { ...proteins, options: { epochs: 10 }, note: "shortened from 100 epochs" },
  { ...mutag, options: { alpha: 0, beta: 0 }, paper: "86.53 ± 1.8", mark: "ablation" },
];
