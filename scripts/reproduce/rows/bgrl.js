/** Table 6 of the paper. */
const photo = { steps: 1000, rate: 1e-4, edgeDrop: [0.4, 0.1], featureDrop: [0.1, 0.2] };

export default [
  {
    data: "amazon_photo",
    split: "10/10/80",
    options: photo,
    seeds: 1,
    paper: "92.87 ± 0.27",
    mark: "match",
    note: "shortened to a tenth of the published steps; published untrained 92.08",
  },
  {
    data: "cora",
    split: "public",
    seeds: 3,
    paper: "82.1",
    mark: "match",
    note: "the paper has no Cora figure; this one is from PyTorch at the same sizes (untrained 75.7)",
  },
];
