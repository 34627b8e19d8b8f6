import type { Dataset } from "../../data/core/dataset.js";
import { checkEmbeddings } from "../../eval/classifiers/probe.js";
import { clusterScores } from "../../eval/cluster-metrics.js";
import { lieOnOneLine, standardColumns } from "../../eval/column-scaling.js";
import { hostKMeans } from "../../eval/host-k-means.js";
import { unitRows } from "../../eval/unit-rows.js";
import type { DenseMatrix } from "../../graph/graph-data.js";
import { asMatrix } from "../../graph/matrix.js";
import { noValidation, requireLabels } from "../tasks/classification.js";
import type { Scorer } from "../tasks/task.js";

const RESTARTS = 10;
/** No label may choose the scaling, so unit rows are given up only where they surely lose much. */
const FEW_COLUMNS = 8;

function pointsOf(embedding: DenseMatrix): DenseMatrix {
  checkEmbeddings(embedding);
  const needsLengths = embedding.columns <= FEW_COLUMNS || lieOnOneLine(embedding);
  return needsLengths ? standardColumns(embedding) : unitRows(embedding);
}

/** k-means with a cluster for each class. Labels only score the result. */
export const clusterScorer = (dataset: Dataset, seed: number, restarts = RESTARTS): Scorer => ({
  metric: "NMI",
  protocol: "k-means",
  checkScorable: () => requireLabels(dataset),
  async score(run, model) {
    const points = pointsOf(asMatrix(await run.collect(model.embedding)));
    const { assignment } = hostKMeans(points, dataset.classes, { seed, restarts });
    const { nmi, homogeneity } = clusterScores(assignment, requireLabels(dataset));
    return { test: nmi, extra: { homogeneity } };
  },
  validate: async () => noValidation("Clustering", "10/10/80, with the task node"),
});
