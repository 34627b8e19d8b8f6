const published = { hiddenWidth: 1024, width: 512 };
const v2 = { nodeLoss: "sampled", anchors: 100 };

const cora = (options) => ({
  data: "cora",
  split: "20-shot/rest/20",
  options: { ...published, rate: 1e-4, ...options },
});
const split = { data: "chameleon", split: "48/32/20", note: "the paper's edges are directed" };
const chameleon = (options) => ({
  ...split,
  options: { ...published, rate: 5e-3, temperature: 0.2, ...options },
});

export default [
  { ...cora({}), seeds: 3, paper: "80.02", mark: "chase" },
  { ...chameleon({}), seeds: 3, paper: "53.03", mark: "chase" },
  { ...cora(v2), seeds: 1, paper: "78.94", mark: "chase" },
  { ...chameleon(v2), seeds: 1, paper: "53.14", mark: "chase" },
  { ...split, method: "grace", seeds: 2, paper: "43.87", mark: "baseline" },
];
