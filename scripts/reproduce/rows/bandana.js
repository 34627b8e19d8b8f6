const link = {
  steps: 1000,
  depth: 2,
  rate: 1e-3,
  width: 128,
  decoderDropout: 0.2,
  weightDecay: 5e-4,
};
const pubmed = {
  depth: 2,
  rate: 1e-3,
  temperature: 0.2,
  width: 64,
  decoderWidth: 32,
  dropout: 0.6,
  decoderDropout: 0.7,
};

export default [
  {
    data: "cora",
    split: "public",
    options: { decoderWidth: 256 },
    seeds: 3,
    paper: "84.62 ± 0.37",
    mark: "match",
  },
  { data: "cora", task: "link", options: link, seeds: 5, paper: "95.71 ± 0.12", mark: "match" },
  {
    data: "pubmed/pubmed_rebuilt.npz",
    split: "public",
    options: { ...pubmed, steps: 2000 },
    seeds: 1,
    paper: "83.53 ± 0.51",
    mark: "match",
  },
];
