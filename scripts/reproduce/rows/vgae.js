const links = { data: "cora", task: "link", split: "85/5/10", seeds: 5, show: ["AP"] };

export default [
  { ...links, paper: "91.4", mark: "match", note: "published AP 92.6" },
  { ...links, options: { variational: false }, note: "GAE" },
];
