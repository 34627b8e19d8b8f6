/** Users' histories of items, and their layout in the rows of a batch. */
import { range } from "../../ir/axis.js";
import type { InteractionLog } from "./dataset.js";

/** Each user's items, oldest first. */
export type Histories = readonly Int32Array[];

export const historiesOf = ({ userIds, start, items }: InteractionLog): Histories =>
  userIds.map((_, user) => items.subarray(start[user], start[user + 1]));

/** Several histories end to end in each row. All but `last` have an entry for each position. */
export interface PackedHistories {
  readonly items: Int32Array;
  /** The item that follows, and 0 where none is given. */
  readonly next: Int32Array;
  /** The number of the history, and -1 at padding. */
  readonly sequence: Int32Array;
  /** How many items of the history come later. */
  readonly age: Int32Array;
  /** For each history, the place of its last item among all positions. */
  readonly last: Int32Array;
}

/**
 * Packs the latest `length` items of each history, the longest first and each into the first row with
 * room. With `targets`, a history's last item is only there to be predicted. None may come out empty.
 */
export function packHistories(
  histories: Histories,
  length: number,
  targets: boolean,
): PackedHistories {
  const held = Number(targets);
  const recent = histories.map((history) => history.subarray(-length - held));
  const last = new Int32Array(recent.length);
  const filled: number[] = [];
  for (const k of range(recent.length).sort((a, b) => recent[b].length - recent[a].length)) {
    const size = recent[k].length - held;
    const withRoom = filled.findIndex((used) => used + size <= length);
    const row = withRoom < 0 ? filled.push(0) - 1 : withRoom;
    filled[row] += size;
    last[k] = row * length + filled[row] - 1;
  }
  const [items, next, sequence, age] = range(4).map(() => new Int32Array(filled.length * length));
  sequence.fill(-1);
  recent.forEach((history, k) => {
    const size = history.length - held;
    const first = last[k] - size + 1;
    items.set(history.subarray(0, size), first);
    next.set(history.subarray(1), first);
    sequence.fill(k, first, first + size);
    for (let back = 0; back < size; back++) age[last[k] - back] = back;
  });
  return { items, next, sequence, age, last };
}
