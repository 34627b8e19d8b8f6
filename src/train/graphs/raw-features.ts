/** The baseline that needs no model: the features themselves, scored as embeddings are. */
import { holdsCounts } from "../../data/features/holds-counts.js";
import type { Session } from "../../dsl/sessions/session.js";
import { input } from "../../dsl/variable.js";
import { standardColumns } from "../../eval/column-scaling.js";
import type { BatchData, DenseMatrix, GraphData } from "../../graph/graph-data.js";
import { toDense } from "../../graph/matrix.js";
import { axis } from "../../ir/axis.js";
import { HostTensor } from "../../ir/host-tensor.js";
import type { Inference } from "../model.js";
import type { Outputs, Score, Scorer } from "../tasks/task.js";

/** Scoring needs full rows. Beyond this many numbers, sparse features would not fit as such. */
const MOST_CELLS = 1e8;

/** A row for each node, or for each graph of a set the sum over its nodes. */
function rawRows(graph: GraphData | BatchData): DenseMatrix {
  const features = toDense(graph.features);
  if (!("graphs" in graph)) return features;
  const { columns, values } = features;
  const sums = new Float32Array(graph.graphs * columns);
  graph.graphOfNode.forEach((owner, node) => {
    for (let k = 0; k < columns; k++) sums[owner * columns + k] += values[node * columns + k];
  });
  return { rows: graph.graphs, columns, values: sums };
}

/** What a scorer takes, for rows that no model made. */
export function asOutputs(session: Session, matrix: DenseMatrix): [Inference, Outputs] {
  const rows = new HostTensor(matrix.values, [matrix.rows, matrix.columns]);
  const inference = { session, collect: async () => rows, eachBatch: async () => {} };
  const embedding = input("features", [axis("node"), axis("feature", matrix.columns)]);
  return [inference, { embedding }];
}

export async function scoreRawFeatures(
  session: Session,
  scorer: Scorer,
  graph: GraphData | BatchData,
): Promise<Score | undefined> {
  const { rows, columns, values } = graph.features;
  if (rows * columns > Math.max(MOST_CELLS, values.length)) return undefined;
  // Counts share one unit. Of other columns, that with the largest would drown the rest.
  const scaled = holdsCounts({ graph }) ? rawRows(graph) : standardColumns(rawRows(graph));
  return scorer.score(...asOutputs(session, scaled));
}
