/** The paper's settings, as quoted by the GRACE example of DGL. */
const pubmed = {
  steps: 30,
  rate: 1e-3,
  widths: [512, 256],
  edgeDrop: [0.4, 0.1],
  featureDrop: [0, 0.2],
  temperature: 0.7,
};

export default [
  { data: "cora", split: "10/90", seeds: 10, paper: "83.3 ± 0.4", mark: "match" },
  {
    data: "pubmed/pubmed_rebuilt.npz",
    split: "10/90",
    options: pubmed,
    seeds: 1,
    paper: "86.7",
    mark: "match",
    note: "shortened from 1,500 steps; all pairs, no sampled negatives",
  },
];
