import type { Method } from "../train/method.js";

/** The methods that ship. Each is src/models/NAME.ts or NAME/index.ts, exported in camel case. */
export const papers: Readonly<Record<string, string>> = {
  "activation-prompt": "Anonymous, Visual Prompting Reimagined",
  auto: "After Qiu et al. 2018, Network Embedding as Matrix Factorization",
  bandana: "Zhao et al. 2024, Masked Graph Autoencoder with Non-discrete Bandwidths",
  bgcl: "Hasanzadeh et al. 2021, Bayesian Graph Contrastive Learning",
  bgrl: "Thakoor et al. 2021, Bootstrapped Representation Learning on Graphs",
  "cca-ssg":
    "Zhang et al. 2021, From Canonical Correlation Analysis to Self-supervised Graph Neural Networks",
  "ci-gcl": "Tan et al. 2024, Community-Invariant Graph Contrastive Learning",
  dgi: "Veličković et al. 2019, Deep Graph Infomax",
  fastrp:
    "Chen et al. 2019, Fast and Accurate Network Embeddings via Very Sparse Random Projection",
  fossil: "Sangare et al., A Fused Gromov-Wasserstein Approach to Subgraph Contrastive Learning",
  gcn: "Kipf and Welling 2017, Semi-Supervised Classification with Graph Convolutional Networks",
  gmeco: "Luo, thesis, chapter 3: Graph Meta-Contrast",
  grace: "Zhu et al. 2020, Deep Graph Contrastive Representation Learning",
  graffe:
    "Anonymous, Graffe: Graph Representation Learning Enabled via Diffusion Probabilistic Models",
  graphcl: "You et al. 2020, Graph Contrastive Learning with Augmentations",
  graphmae: "Hou et al. 2022, GraphMAE: Self-Supervised Masked Graph Autoencoders",
  gsdm: "Luo, thesis, chapter 5: Graph Spectral Diffusion Model",
  heco: "Wang et al. 2021, Self-supervised Heterogeneous Graph Neural Network with Co-contrastive Learning",
  irgcl: "Anonymous, Information-Refinement Graph Contrastive Learning",
  "lr-gcl": "Anonymous, Low-Rank Graph Contrastive Learning",
  magprompt: "MAGPrompt: Message-Adaptive Graph Prompt Tuning",
  "mm-fgcn": "Luo, thesis, chapter 4: Multiresolution Meta-Framelet Graph Convolutional Network",
  "multiview-gnn-transformer":
    "Luo, thesis, chapter 6: a multi-view GNN-Transformer for sequential recommendation",
  node2vec: "Grover and Leskovec 2016, node2vec: Scalable Feature Learning for Networks",
  prone: "Zhang et al. 2019, ProNE: Fast and Scalable Network Representation Learning",
  prop: "Anonymous, PROPGCL: Unleashing the Power of Propagation in Node-Level Graph Contrastive Learning",
  propgcl:
    "Anonymous, PROPGCL: Unleashing the Power of Propagation in Node-Level Graph Contrastive Learning",
  res: "Lin et al. 2023, Certifiably Robust Graph Contrastive Learning",
  vgae: "Kipf and Welling 2016, Variational Graph Auto-Encoders",
};

/** `name` is a key of `papers`. */
export async function shippedMethod(name: string): Promise<Method> {
  const shipped: Record<string, unknown> = await import("../models/index.js");
  return shipped[name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase())] as Method;
}
