const cora = { data: "cora", split: "public", seeds: 5, mark: "chase" };
const noisy = { ...cora, corrupt: { labelNoise: 0.4 } };
const options = { attention: true };

export default [
  { ...cora, paper: "85.8 ± 0.6", note: "the paper omits most settings, and its tables conflict" },
  { ...noisy, paper: "71.3 ± 0.7" },
  { ...cora, options, paper: "86.1 ± 0.6" },
  { ...noisy, options, paper: "72.4 ± 0.7" },
];
