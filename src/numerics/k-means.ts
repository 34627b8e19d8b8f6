import { hostCall } from "../dsl/effects.js";
import { arange, ones, where } from "../dsl/functions.js";
import { warnUnknown } from "../dsl/mistakes/unknown-options.js";
import { Key } from "../dsl/random.js";
import { repeat } from "../dsl/repeat.js";
import type { Tensor } from "../dsl/tensor.js";
import type { Index } from "../dsl/types.js";
import { type Axis, axis, lengthOf, sizedAxis } from "../ir/axis.js";
import { seedCentres } from "./k-means-seeds.js";

type Points = Tensor<["point", "coordinate"]>;
type Centres = Tensor<["centre", "coordinate"]>;

/** The host picks the seeds among this many drawn rows for each, so its work does not grow with n. */
const CANDIDATES_PER_SEED = 16;

function seeds(points: Points, centre: Axis<"centre">, key: Key): Centres {
  const [point, coordinate] = points.axes;
  const [rows, draws] = key.split();
  const candidate = axis("candidate", CANDIDATES_PER_SEED * lengthOf(centre));
  const args = [points.gather(rows.choice([candidate], point)), draws.uniform([centre])];
  return hostCall("kMeans", args, [[centre, coordinate]], ([sample, uniform]) => [
    seedCentres(sample.data, sample.shape[1], uniform.data),
  ])[0];
}

/** Squared distances, less each point's own squared length. */
const relativeDistances = (points: Points, centres: Centres): Tensor<["point", "centre"]> =>
  points.matmul(centres.T).mul(-2).add(centres.square().sum(1));

function lloydStep(points: Points, centres: Centres): Centres {
  const [[point], [centre]] = [points.axes, centres.axes];
  const distances = relativeDistances(points, centres);
  const nearest = distances.argmin(1);
  const sizes = ones([point]).sumBy(nearest);
  const farthestFirst = distances.min(1).add(points.square().sum(1)).neg().argsort();
  const spare = points.gather(farthestFirst.gather(arange(centre).clampToIndex(point)));
  return where(sizes.equal(0), spare, points.sumBy(nearest).div(sizes.maximum(1)));
}

/**
 * Clusters the rows inside a program, by Lloyd's iteration in compiled kernels. `start` is a key,
 * for k-means++ seeds from the host, or earlier centres. An empty cluster moves to one of the rows
 * that lie farthest from their centres. No gradient flows through the result.
 */
export function kMeans<N extends string, F extends string, K extends string>(
  rows: Tensor<[N, F]>,
  cluster: Axis<K>,
  start: Key | Tensor<[NoInfer<K>, NoInfer<F>]>,
  options: { iterations?: number | undefined } = {},
): { centres: Tensor<[K, F]>; assignment: Index<[N], K> } {
  warnUnknown("kMeans", options, ["iterations"]);
  const { iterations = 10 } = options;
  const [row, feature] = rows.axes;
  const [point, coordinate] = [sizedAxis("point", row.size), sizedAxis("coordinate", feature.size)];
  const centre = sizedAxis("centre", cluster.size);
  const given: Points = rows.stopGradient().rename(0, point).rename(-1, coordinate);
  // Centring keeps the expanded squares from cancelling.
  const middle = given.mean(0);
  const points: Points = given.sub(middle);
  const first: Centres =
    start instanceof Key
      ? seeds(points, centre, start)
      : start.stopGradient().rename(0, centre).rename(-1, coordinate).sub(middle);
  const centres = repeat(iterations, first, (current) => lloydStep(points, current));
  const nearest = relativeDistances(points, centres).argmin(1);
  return {
    centres: centres.add(middle).rename(0, cluster).rename(-1, feature),
    assignment: nearest.rename(0, row).clampToIndex(cluster),
  };
}
