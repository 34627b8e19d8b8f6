const published = { widths: [1024, 512] };
const v2 = { nodeLoss: "sampled", anchors: 100 };

const cora = { data: "cora", split: "20-shot/rest/20", seeds: 1, mark: "chase" };
const chameleon = { data: "chameleon", split: "48/32/20", seeds: 1, mark: "chase" };
const directed = "the paper's edges are directed";
const onCora = { ...published, rate: 5e-4 };
const rescaled = {
  normalizeFeatures: true,
  structureScale: 30,
  dropout: 0.1,
  attentionDropout: 0.1,
};

export default [
  { ...cora, options: onCora, paper: "80.02" },
  {
    ...chameleon,
    options: { ...published, anchors: 100, ...rescaled, temperature: 0.2 },
    paper: "53.03",
    note: `the scaling is not in the paper; ${directed}`,
  },
  { ...cora, options: { ...onCora, ...v2 }, paper: "78.94" },
  {
    ...chameleon,
    options: { ...published, rate: 5e-3, temperature: 0.2, ...v2, attentionDropout: 0 },
    paper: "53.14",
    note: directed,
  },
  { ...chameleon, method: "grace", seeds: 2, paper: "43.87", mark: "baseline", note: directed },
];
