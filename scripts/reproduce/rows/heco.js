const files = [
  ["--relation", "paper:author=$DATA/acm/pa.txt"],
  ["--relation", "paper:subject=$DATA/acm/ps.txt"],
  ["--features", "paper=$DATA/acm/p_feat.npz"],
  ["--labels", "paper=$DATA/acm/labels.npy"],
  ["--split-files", ["train", "val", "test"].map((part) => `$DATA/acm/${part}_20.npy`).join()],
];

export default [
  {
    data: "acm",
    split: "public",
    seeds: 5,
    flags: files.flat(),
    paper: "88.1",
    mark: "match",
    note: "20 labels a class; with one label a node, micro-F1 is the accuracy",
  },
];
