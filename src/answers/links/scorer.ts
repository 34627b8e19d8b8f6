/** The chance that two nodes are joined, from their neighbourhoods and their embeddings. */
import type { DenseMatrix } from "../../graph/graph-data.js";
import type { Example } from "./examples.js";
import { fitLogOdds, sigmoid } from "./logistic.js";
import { EMBEDDING_MEASURES, isFarApart, Measures, NEIGHBOURHOOD_MEASURES } from "./measures.js";
import type { Network } from "./network.js";

export type PairScorer = (source: number, target: number) => number;

/**
 * The counts are made without the held-out edges, but the embeddings have seen them, so a fit
 * weighs the embeddings far too much. These shares of that weight did best on validation edges that no
 * embedding had seen. Features add knowledge that the counts lack.
 */
const TRUST = { withFeatures: 0.35, fromEdgesAlone: 0.05 };

/** Fits the counts first, and then the embeddings to what the counts leave unexplained. */
export function fitScorer(
  examples: readonly Example[],
  network: Network,
  embeddings: DenseMatrix,
  hasFeatures: boolean,
): PairScorer {
  const counts = (all: readonly number[]) => all.slice(EMBEDDING_MEASURES);
  const byCounts = fitLogOdds(
    examples.map((example) => ({ ...example, measures: counts(example.measures) })),
    NEIGHBOURHOOD_MEASURES,
  );

  function likeness(all: readonly number[], logOdds: number): number[] {
    const far = Number(isFarApart(all));
    return all.slice(0, EMBEDDING_MEASURES).concat(far * all[0], far, logOdds);
  }
  const byEmbeddings = fitLogOdds(
    examples.map(({ measures, isEdge, offset }) => {
      const logOdds = byCounts(counts(measures));
      return { measures: likeness(measures, logOdds), isEdge, offset: offset + logOdds };
    }),
    0,
  );

  const trust = hasFeatures ? TRUST.withFeatures : TRUST.fromEdgesAlone;
  const measures = new Measures(network, embeddings);
  return (source, target) => {
    const all = measures.of(source, target);
    const logOdds = byCounts(counts(all));
    return sigmoid(logOdds + trust * byEmbeddings(likeness(all, logOdds)));
  };
}
