import { range } from "../../ir/axis.js";
import { countingIds, type InteractionLog } from "../core/dataset.js";
import { HostRandom } from "../core/host-random.js";

interface LogSizes {
  readonly users: number;
  readonly items: number;
  /** Histories have from 4 to this many items, which is at most `items`. */
  readonly longest: number;
  readonly seed: number;
}

const SHORTEST = 4;
const WIDEST_STRIDE = 12;
const JUMP_CHANCE = 0.2;

/** Users walk along a ring of items in short strides, with some jumps, and repeat no item. */
export function generateLog({ users, items, longest, seed }: LogSizes): InteractionLog {
  const random = new HostRandom(seed);
  const ring = random.permutation(items);
  const histories = range(users).map(() => {
    const [seen, length] = [new Set<number>(), SHORTEST + random.below(longest - SHORTEST + 1)];
    for (let at = random.below(items); seen.size < length;) {
      seen.add(ring[at % items]);
      at += 1 + random.below(random.uniform() < JUMP_CHANCE ? items : WIDEST_STRIDE);
    }
    return [...seen];
  });
  let end = 0;
  return {
    kind: "interactions",
    name: "generated",
    format: "generated",
    userIds: countingIds(users),
    itemIds: countingIds(items),
    start: Int32Array.from([0, ...histories.map(({ length }) => (end += length))]),
    items: Int32Array.from(histories.flat()),
    notes: [`The log is synthetic: walks along a ring of items, from seed ${seed}.`],
  };
}
