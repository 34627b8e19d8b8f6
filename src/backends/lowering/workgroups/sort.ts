/** The kernels that order an index: a stable sort, and the starts of its segments. */
import { sortKey } from "../math.js";
import { apply, ceilDiv, load, min, read, remainder, type Value } from "../values.js";
import type { Grid, ThreadWriter } from "./writer.js";

const WORKGROUP = 64;
const FIRST_RUN = 8;

const precedes = (rival: Value, key: Value, winsTies: Value): Value =>
  rival.lt(key).or(rival.eq(key).and(winsTies));

/**
 * A merge sort in which each element finds its own place: among its first few neighbours by
 * counting, and in each later pass by a binary search of the run that its own is merged with.
 * Passes alternate between two sides, the last one writing to side 0, whose order is the result.
 * The scratch space holds the keys of side 0, the keys of side 1 and the order of side 1. After the
 * sizes come the number of this pass, and how many follow it.
 */
export function writeSort(out: ThreadWriter): Grid {
  const [values, order, scratch] = out.buffers;
  const [length, pass, side] = [out.size(1), out.size(2), out.size(3).and(1)];
  const total = out.size(0).mul(length);
  const [at, grid] = out.threadBelow(total, WORKGROUP);
  const position = remainder(at, length);
  const row = at.sub(position);
  const [key, origin, sorted] = ["key", "origin", "sorted"].map((x) => out.variable(x, position));

  const count = (): void => {
    const first = position.and(-FIRST_RUN);
    out.set(key, sortKey(load(values, at)));
    out.set(sorted, first);
    out.for("other", [first, min(first.add(FIRST_RUN), length)], (other) => {
      const isBefore = precedes(sortKey(load(values, row.add(other))), key, other.lt(position));
      out.set(sorted, sorted.add(apply("toI32", isBefore)));
    });
  };
  const merge = (): void => {
    const keys = total.sub(side.mul(total)).add(row);
    const run = apply("shiftLeft", FIRST_RUN, pass.sub(1));
    const rivals = min(apply("xor", position.and(run.mul(-1)), run), length);
    out.set(key, read(scratch, keys.add(position)));
    const fromResult = () => out.set(origin, read(order, at));
    out.if(side.eq(0), () => out.set(origin, read(scratch, total.mul(2).add(at))), fromResult);
    const place = out.search(rivals, min(rivals.add(run), length), (middle) =>
      precedes(out.let(read(scratch, keys.add(middle))), key, position.and(run).gt(0)),
    );
    out.set(sorted, position.sub(position.and(run)).add(place).sub(rivals));
  };
  out.if(pass.eq(0), count, merge);
  const place = row.add(sorted);
  out.store(scratch, side.mul(total).add(place), key);
  const toResult = () => out.store(order, place, origin);
  out.if(side.eq(0), toResult, () => out.store(scratch, total.mul(2).add(place), origin));
  return { ...grid, mergedRuns: ceilDiv(length, FIRST_RUN) };
}

export function writeStarts(out: ThreadWriter): Grid {
  const [index, order, starts] = out.buffers;
  const [segment, grid] = out.threadBelow(out.size(1).add(1), WORKGROUP);
  const first = out.search(0, out.size(0), (at) => load(index, load(order, at)).lt(segment));
  out.store(starts, segment, first);
  return grid;
}
