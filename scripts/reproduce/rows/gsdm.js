const data = "community-small";

export default [
  {
    data,
    seeds: 3,
    paper: "0.009",
    mark: "chase",
    show: ["degree MMD", "clustering MMD", "orbit MMD", "copied", "novel"],
    note: "copied and novel are percentages; GDSS has 0.046",
  },
  {
    data,
    options: { epochs: 0, samplerSteps: 2 },
    seeds: 3,
    mark: "baseline: random training graphs",
    note: "200 draws a seed",
  },
];
