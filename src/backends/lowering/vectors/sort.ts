/** Stable sorting of rows, and the bounds of segments in a sorted index. */
import type { Kernel } from "../../../compiler/loop-ir.js";
import { SIGN_BIT, sortKey } from "../math.js";
import type { KernelWriter } from "../points.js";
import { advance, apply, load, not, pointer, read, select } from "../values.js";
import { type Value, valueOf } from "../values.js";
import type { Writer } from "../writer.js";
import { costOf, type Processor, type Work } from "./schedule.js";

type Out = KernelWriter<Kernel, Processor>;

const SHORT_ROW = 48;

/** `starts[b]`, for b up to `buckets`, becomes the number of items in the buckets before b. */
function countBuckets(
  out: Writer,
  [starts, buckets, items]: readonly Value[],
  bucketOf: (item: Value) => Value,
): void {
  out.for("bucket", [0, buckets.add(1)], (bucket) => out.store(starts, bucket, 0));
  out.for("item", [0, items], (item) => {
    const next = out.let(bucketOf(item).add(1));
    out.store(starts, next, read(starts, next).add(1));
  });
  const total = out.variable("total", 0);
  out.for("bucket", [1, buckets.add(1)], (bucket) => {
    out.set(total, total.add(read(starts, bucket)));
    out.store(starts, bucket, total);
  });
}

function insertionSort(out: Writer, [keys, order, length]: readonly Value[]): void {
  out.for("next", [1, length], (next) => {
    const [place, key] = [out.variable("place", next), out.let(read(keys, next))];
    // At place 0 there is no earlier item, and `next` itself ends the search.
    const earlier = select(place.gt(0), read(order, place.sub(1)), next);
    out.while(read(keys, earlier).gt(key), () => {
      out.store(order, place, read(order, place.sub(1)));
      out.set(place, place.sub(1));
    });
    out.store(order, place, next);
  });
}

/** Least significant digit first, skipping those in which no keys differ. */
function radixSort(out: Out, [keys, order, length]: readonly Value[], differing: Value): void {
  const { digitBits } = out.machine;
  const digits = 2 ** digitBits;
  const starts = out.array("starts", pointer("i32"), digits + 1);
  const from = [keys, order].map((array) => out.variable("from", array));
  const to = [1, 2].map((third) => out.variable("to", advance(keys, length.mul(third))));
  out.for("shift", [0, 32, digitBits], (shift) => {
    const digitOf = (word: Value) => apply("shiftRightUnsigned", word, shift).and(digits - 1);
    const bucketOf = (item: Value) => digitOf(apply("xor", read(from[0], item), SIGN_BIT));
    out.if(digitOf(differing).gt(0), () => {
      countBuckets(out, [starts, valueOf(digits), length], bucketOf);
      out.for("item", [0, length], (item) => {
        const bucket = out.let(bucketOf(item));
        const place = out.let(read(starts, bucket));
        out.store(starts, bucket, place.add(1));
        from.forEach((array, k) => out.store(to[k], place, read(array, item)));
      });
      for (const [k, array] of from.entries()) {
        const spare = out.let(array);
        out.set(array, to[k]);
        out.set(to[k], spare);
      }
    });
  });
  out.for("item", [0, length], (item) => out.store(order, item, read(from[1], item)));
}

function sortRow(out: Out, row: Value): void {
  const length = out.size(1);
  const rowOf = (binding: number, rows = row) => advance(out.buffer(binding), rows.mul(length));
  const [values, order, keys] = [rowOf(0), rowOf(1), rowOf(2, row.mul(3))];
  const differing = out.variable("differing", 0);
  const previous = out.variable("previous", SIGN_BIT);
  const isSorted = out.variable("isSorted", valueOf(1, "bool"));
  out.for("item", [0, length], (item) => {
    const key = sortKey(load(values, item));
    out.store(keys, item, key);
    out.store(order, item, item);
    out.set(differing, differing.or(apply("xor", key, read(keys, 0))));
    out.set(isSorted, isSorted.and(apply("lessEqual", previous, key)));
    out.set(previous, key);
  });
  const short = () => insertionSort(out, [keys, order, length]);
  const long = () => radixSort(out, [keys, order, length], differing);
  out.if(not(isSorted), () => out.if(length.gt(SHORT_ROW), long, short));
}

export const sortWork = (out: Out): Work => ({
  units: out.size(0),
  cost: costOf(30, out.size(0), out.size(1)),
  write: (...rows) => out.for("row", rows, (row) => sortRow(out, row)),
});

/** Counting needs no order, and reads the index from front to back. It is one unit of work. */
export const startsWork = (out: Out): Work => ({
  units: valueOf(1),
  cost: costOf(0),
  write: (first, end) =>
    out.if(first.lt(end), () =>
      countBuckets(out, [out.buffer(2), out.size(1), out.size(0)], (at) => load(out.buffer(0), at)),
    ),
});
