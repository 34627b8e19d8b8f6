import { ArcgradError } from "../ir/errors.js";

function entropy(keys: readonly (number | string)[]): number {
  const counts = new Map<number | string, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  const shares = [...counts.values()].map((count) => count / keys.length);
  return shares.reduce((sum, share) => sum - share * Math.log(share), 0);
}

/**
 * How well clusters match classes, in percent, over the labelled items. `nmi` is their mutual
 * information over the mean of both entropies, and `homogeneity` over that of the classes.
 */
export function clusterScores(
  clusters: Int32Array,
  labels: Int32Array,
): { nmi: number; homogeneity: number } {
  const items = [...labels.keys()].filter((item) => labels[item] >= 0);
  if (clusters.length !== labels.length || items.length === 0) {
    throw new ArcgradError(
      `There are ${clusters.length} clustered items and ${labels.length} labels, of which ` +
        `${items.length} are known. Give one of each for every item.`,
    );
  }
  const ofClasses = entropy(items.map((item) => labels[item]));
  const ofClusters = entropy(items.map((item) => clusters[item]));
  const joint = entropy(items.map((item) => `${labels[item]} ${clusters[item]}`));
  const shared = Math.max(0, ofClasses + ofClusters - joint);
  const percentOf = (whole: number): number => (whole > 0 ? (100 * shared) / whole : 100);
  return { nmi: percentOf((ofClasses + ofClusters) / 2), homogeneity: percentOf(ofClasses) };
}
