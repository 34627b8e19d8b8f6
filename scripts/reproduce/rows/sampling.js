/** BGRL with the paper's drop rates for Photo, shortened, on the whole graph and on samples of it. */
const options = { steps: 200, edgeDrop: [0.4, 0.1], featureDrop: [0.1, 0.2] };
const shared = { method: "bgrl", data: "amazon_photo", split: "10/10/80", options, seeds: 1 };

export default [
  { ...shared, note: "the whole graph at each step; shortened to 200 steps" },
  {
    ...shared,
    flags: ["--batch-size", "64", "--fanout", "5,5"],
    note: "`--batch-size 64 --fanout 5,5`, embedded layer by layer; to come within 1 point of row 1",
  },
];
