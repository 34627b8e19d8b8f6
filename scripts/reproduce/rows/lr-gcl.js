const cora = { data: "cora", split: "public", seeds: 5, mark: "chase" };
const noisy = { ...cora, corrupt: { labelNoise: 0.4 } };
const options = { attention: true };
const clean = { ...cora, seeds: 3 };
const decayed = { steps: 200, temperature: 0.5, classifierRate: 0.03, classifierDecay: 1e-3 };

export default [
  {
    ...clean,
    options: decayed,
    paper: "85.8 ± 0.6",
    note: "the paper omits most settings, and its tables conflict",
  },
  { ...noisy, paper: "71.3 ± 0.7" },
  { ...clean, options: { ...options, ...decayed, temperature: 0.3 }, paper: "86.1 ± 0.6" },
  { ...noisy, options, paper: "72.4 ± 0.7" },
];
