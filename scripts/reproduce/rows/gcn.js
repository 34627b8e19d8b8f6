export default [{ data: "cora", split: "public", seeds: 5, paper: "81.5", mark: "match" }];
