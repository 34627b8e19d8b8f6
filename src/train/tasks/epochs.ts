/** The order in which numbered items, such as users, pass through training. */
import { HostRandom } from "../../data/host-random.js";

export interface Epochs {
  readonly stepsPerEpoch: number;
  /** The items of a step. They depend on the seed and the step alone. */
  forStep(step: number): Int32Array;
}

/** A lone last item joins the batch before it: it would have no negatives and no variance. */
export function cut(items: Int32Array, size: number): Int32Array[] {
  const isLone = size > 1 && items.length > size && items.length % size === 1;
  const count = Math.ceil(items.length / size) - Number(isLone);
  return Array.from({ length: count }, (_, k) =>
    items.subarray(k * size, k + 1 < count ? (k + 1) * size : undefined),
  );
}

/** Each epoch goes through the items in an order of its own. */
export function shuffledEpochs(items: Int32Array, size: number, seed: number): Epochs {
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
  return { stepsPerEpoch, forStep };
}
