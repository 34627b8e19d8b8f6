const published = { widths: [1024, 512] };
const v2 = { nodeLoss: "sampled", anchors: 100 };
const short = { steps: 100, anchors: 100 };

const cora = { data: "cora", split: "20-shot/rest/20", seeds: 1, mark: "chase" };
const chameleon = { data: "chameleon", split: "48/32/20", seeds: 1, mark: "chase" };
const directed = "the paper's edges are directed";
const reduced = "a quarter of the paper's width and a third of its steps";
const rescaled = {
  normalizeFeatures: true,
  structureScale: 30,
  dropout: 0.1,
  attentionDropout: 0.1,
};

export default [
  { ...cora, options: short, paper: "80.02", note: reduced },
  {
    ...chameleon,
    options: { ...published, ...short, ...rescaled, temperature: 0.2 },
    paper: "53.03",
    note: `a third of the paper's steps; the scaling is not in the paper; ${directed}`,
  },
  { ...cora, seeds: 2, options: { ...short, ...v2 }, paper: "78.94", note: reduced },
  {
    ...chameleon,
    options: { ...published, rate: 5e-3, temperature: 0.2, ...v2, attentionDropout: 0 },
    paper: "53.14",
    note: directed,
  },
  { ...chameleon, method: "grace", seeds: 2, paper: "43.87", mark: "baseline", note: directed },
];
