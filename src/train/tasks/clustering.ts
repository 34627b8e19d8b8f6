import type { Dataset } from "../../data/core/dataset.js";
import { clusterScores } from "../../eval/cluster-metrics.js";
import { hostKMeans } from "../../eval/host-k-means.js";
import { unitRows } from "../../eval/unit-rows.js";
import { asMatrix } from "../../graph/matrix.js";
import { noValidation, requireLabels } from "./classification.js";
import type { Scorer } from "./task.js";

const RESTARTS = 10;

/** k-means on the unit rows, with a cluster for each class. Labels only score the result. */
export const clusterScorer = (dataset: Dataset, seed: number): Scorer => ({
  metric: "NMI",
  protocol: "k-means",
  checkScorable: () => requireLabels(dataset),
  async score(run, model) {
    const points = unitRows(asMatrix(await run.collect(model.embedding)));
    const { assignment } = hostKMeans(points, dataset.classes, { seed, restarts: RESTARTS });
    const { nmi, homogeneity } = clusterScores(assignment, requireLabels(dataset));
    return { test: nmi, extra: { homogeneity } };
  },
  validate: async () => noValidation("Clustering", "10/10/80, with the task node"),
});
