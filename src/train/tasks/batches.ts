/** The order in which the items of any data are cut into batches. */
import { HostRandom } from "../../data/core/host-random.js";

export const counting = (length: number): Int32Array => new Int32Array(length).map((_, k) => k);

/** A lone last item joins the batch before it: it would have no negatives and no variance. */
export function cut(items: Int32Array, size: number): Int32Array[] {
  const isLone = size > 1 && items.length > size && items.length % size === 1;
  const count = Math.ceil(items.length / size) - Number(isLone);
  return Array.from({ length: count }, (_, k) =>
    items.subarray(k * size, k + 1 < count ? (k + 1) * size : undefined),
  );
}

/** The items of each step. Each epoch goes through all of them, in an order of its own. */
export function shuffledParts(items: Int32Array, size: number, seed: number) {
  const orderOf = (epoch: number) => {
    const random = new HostRandom(seed + (epoch + 1) * 2 ** 32);
    return { epoch, parts: cut(random.shuffle(items.slice()), size) };
  };
  let order = orderOf(0);
  const stepsPerEpoch = order.parts.length;
  function forStep(step: number): Int32Array {
    const epoch = Math.floor(step / stepsPerEpoch);
    if (order.epoch !== epoch) order = orderOf(epoch);
    return order.parts[step % stepsPerEpoch];
  }
  const itemsIn = (step: number): number => order.parts[step % stepsPerEpoch].length;
  return { stepsPerEpoch, forStep, itemsIn };
}
