const balanced = { split: "balanced:60/20/20", seeds: 5, mark: "chase" };
const dgi = { objective: "dgi", steps: 600 };
const unlike = { start: "ones", rate: 0.01, edgeDrop: [0.2, 0.2], featureDrop: [0.2, 0.2] };
const maskOnly = {
  steps: 50,
  rate: 0.01,
  headWidth: 64,
  edgeDrop: [0, 0],
  featureDrop: [0.5, 0.5],
};
const twoHops = { ...maskOnly, steps: 25, start: "twoHops" };

export default [
  { ...balanced, seeds: 3, data: "cora", options: maskOnly, paper: "87.42 ± 0.95" },
  { ...balanced, data: "cora", options: dgi, paper: "86.19 ± 1.05" },
  { ...balanced, data: "texas", options: unlike, paper: "89.84 ± 1.81" },
  { ...balanced, seeds: 2, data: "chameleon", options: twoHops, paper: "71.73 ± 1.18" },
];
