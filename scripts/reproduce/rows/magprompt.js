const from = (file) => ["--pretrained", `$DATA/pretrained/${file}.safetensors`];
const cora = (file, note) => ({
  data: "cora",
  split: "5-shot/10/20",
  seeds: 5,
  flags: from(file),
  note,
});

const links = cora("Cora_EdgePredGPPT_GCN_0", "LP-GPPT backbone");
const contrast = cora("Cora_GraphCL_GCN_0", "GraphCL backbone");
const enzymes = {
  data: "ENZYMES",
  split: "50-shot/10/40",
  seeds: 3,
  flags: [...from("ENZYMES_GraphCL_GIN_5"), "--feature-columns", "node label"],
  note: "GraphCL backbone; node labels as the only features",
};

const variants = (row, plus, plain, probe) => [
  { ...row, options: { promptStart: "glorot" }, paper: plus, mark: "chase" },
  { ...row, options: { variant: "plain", promptStart: "glorot" }, paper: plain, mark: "chase" },
  { ...row, options: { variant: "probe" }, paper: probe, mark: "baseline" },
];

export default [
  ...variants(links, "64.09 ± 3.98", "36.07 ± 3.93", "28.65 ± 4.82"),
  ...variants(contrast, "66.53 ± 8.08", "59.10 ± 4.81", "53.05 ± 4.76"),
  ...variants(enzymes, "36.97 ± 3.47", "31.72 ± 2.53", "30.50 ± 1.16"),
];
