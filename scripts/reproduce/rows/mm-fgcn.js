const cora = { data: "cora", split: "public" };
const texas = { data: "texas", split: "60/20/20", seeds: 10 };
const proteins = { data: "PROTEINS", split: "80/10/10", seeds: 5 };

/** Neighbours in Texas differ in class, so the layers start as the identity. */
const unlike = { highStart: 1, thetaScale: 1, nodeTheta: false, selfLoops: false, dropout: 0.5 };
const onTexas = (options) => ({ ...texas, options: { ...unlike, ...options } });
const redrawnOnCora = { dropout: 0.8, redrawMeta: true, thetaScale: 0.01, weightDecay: 1e-3 };
const plain = (layer) => ({
  method: "examples/supervised-baseline.ts",
  options: { layer },
  mark: "baseline",
});

export default [
  { ...cora, options: { dropout: 0.8 }, seeds: 5, paper: "84.4 ± 0.5", mark: "chase" },
  {
    ...cora,
    options: { dropout: 0.8, update: "joint" },
    seeds: 5,
    paper: "82.9",
    mark: "ablation",
  },
  { ...cora, ...plain("dense"), seeds: 5, paper: "55.1 ± 1.1" },
  { ...onTexas({}), paper: "86.1 ± 4.5", mark: "chase" },
  { ...onTexas({ update: "joint" }), paper: "77.9", mark: "ablation" },
  { ...onTexas({ bank: "haar" }), paper: "75.6", mark: "ablation" },
  { ...texas, method: "gcn", paper: "61.1 ± 7.0", mark: "baseline" },
  { ...texas, ...plain("dense"), paper: "81.3 ± 7.1" },
  { ...proteins, paper: "78.07 ± 2.36", mark: "chase" },
  { ...proteins, ...plain("gcn"), paper: "74.91 ± 4.08" },
  { ...proteins, ...plain("dense") },
  { ...onTexas({ redrawMeta: true }), paper: "86.1 ± 4.5", mark: "chase" },
  { ...cora, options: redrawnOnCora, seeds: 5, paper: "84.4 ± 0.5", mark: "chase" },
];
