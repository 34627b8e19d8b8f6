export default [
  {
    data: "cora",
    split: "10/90",
    seeds: 1,
    paper: "83.77 ± 0.28",
    mark: "chase",
    show: ["keep", "pavpu"],
  },
];
