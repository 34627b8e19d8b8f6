/** What the report says of embeddings: how far they spread, and where each lies on a map. */
import type { BackendName } from "../backends/engine.js";
import { HostRandom } from "../data/core/host-random.js";
import { measureSpread, type Spread } from "../eval/collapse.js";
import { pickRows } from "../eval/dense-rows.js";
import { makeUnitRows } from "../eval/unit-rows.js";
import type { DenseMatrix } from "../graph/graph-data.js";
import { type Layout, layOut } from "./map.js";
import { principalComponents } from "./principal-components.js";
import { mostSimilar, type Similar } from "./similar-points.js";

export interface Survey extends Layout {
  /** The row of each point. */
  readonly rows: Int32Array;
  readonly spread: Spread;
  readonly similar: Similar;
}

const MOST_POINTS = 8000;
const COMPONENTS = 24;

/** Looks at a random sample of the rows, each scaled to length 1 as for the linear probe. */
export async function surveyEmbeddings(
  embedding: DenseMatrix,
  backend?: BackendName,
): Promise<Survey> {
  const rows = new HostRandom(0).permutation(embedding.rows).slice(0, MOST_POINTS);
  const sample = makeUnitRows(pickRows(embedding, rows));
  const { projected } = principalComponents(sample, COMPONENTS);
  const spread = measureSpread(embedding);
  const layout = await layOut(projected, spread.collapse !== undefined);
  return { ...layout, rows, spread, similar: await mostSimilar(sample, backend) };
}
