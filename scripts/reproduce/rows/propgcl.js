const balanced = { split: "balanced:60/20/20", seeds: 5, mark: "chase" };
const dgi = { objective: "dgi", steps: 600 };
const unlike = { start: "ones", rate: 0.01 };

export default [
  { ...balanced, data: "cora", paper: "87.42 ± 0.95" },
  { ...balanced, data: "cora", options: dgi, paper: "86.19 ± 1.05" },
  { ...balanced, data: "texas", options: unlike, paper: "89.84 ± 1.81" },
  { ...balanced, data: "chameleon", options: { rate: 0.01, steps: 100 }, paper: "71.73 ± 1.18" },
];
