export default [{ data: "cora", split: "public", seeds: 5, paper: "82.3 ± 0.6", mark: "match" }];
