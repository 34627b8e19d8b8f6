export default [{ data: "cora", split: "public", seeds: 5, paper: "84.0 ± 0.4", mark: "match" }];
