const data = "video-games";
const trained = { data, seeds: 2, show: ["NDCG@10"], note: "30 epochs" };
const baseline = (name) => ({
  data,
  options: { epochs: 0, hops: 0 },
  seeds: 1,
  mark: `baseline: ${name}`,
  show: [`${name} NDCG@10`],
});

export default [
  { ...trained, paper: "10.35", mark: "chase" },
  { ...trained, options: { hops: 0 }, paper: "8.36", mark: "baseline" },
  baseline("popularity"),
  baseline("transition lookup"),
];
