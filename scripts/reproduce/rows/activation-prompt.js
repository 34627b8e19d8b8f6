import { tmpdir } from "node:os";
import { join } from "node:path";

/** Where Debian's package dataset-fashion-mnist puts it. */
const FASHION = "/usr/share/datasets/fashion-mnist";
/** Row 5 trains this ViT, and the rows after it start from it. */
const VIT_RUN = join(tmpdir(), "arcgrad-small-vit");

const short = { epochs: 20, batchSize: 32 };
const vit = { backbone: "vit", blocks: 4 };

const onResNet = (options) => ({
  data: FASHION,
  split: "100-shot/0.5/2",
  flags: ["--pretrained", "$DATA/pretrained/resnet20_cifar10.safetensors"],
  options: { ...options, ...short },
  seeds: 1,
  note: "shortened; 1,000 training and 1,400 test images",
});

const onVit = (options) => ({
  data: "mnist_5k",
  split: "100-shot/10/40",
  flags: ["--pretrained", VIT_RUN],
  options: { ...options, ...vit, ...short },
  seeds: 1,
  note: "shortened; the ViT of row 5",
});

const ways = [
  { tune: "activation" },
  { tune: "probe", rate: 0.1 },
  { tune: "input" },
  { tune: "norms" },
];

export default [
  ...ways.map(onResNet),
  {
    data: FASHION,
    split: "2000-shot/1/2",
    flags: ["--out", VIT_RUN, "--overwrite"],
    options: { tune: "full", ...vit, epochs: 3, rate: 0.001 },
    seeds: 1,
    note: "trains a small ViT from scratch, on 20,000 images",
  },
  ...ways.map(onVit),
];
