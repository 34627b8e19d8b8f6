/** The methods that ship. Each lives in src/models/NAME.ts, which exports it. */
export const papers: Readonly<Record<string, string>> = {
  bgrl: "Thakoor et al. 2021, Bootstrapped Representation Learning on Graphs",
  dgi: "Veličković et al. 2019, Deep Graph Infomax",
  gcn: "Kipf and Welling 2017, Semi-Supervised Classification with Graph Convolutional Networks",
  grace: "Zhu et al. 2020, Deep Graph Contrastive Representation Learning",
};
