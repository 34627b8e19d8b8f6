/** Stable sorting of rows, and the bounds of segments in a sorted index. */
import type { SortKernel, StartsKernel } from "../../../compiler/loop-ir.js";
import { type FunctionWriter, routine } from "../assembler/function-writer.js";
import { call, element, load, select, store } from "../assembler/instructions.js";
import { i32, type Operand, type Value } from "../assembler/value.js";
import { KernelWriter } from "./kernel-writer.js";
import { finishCost, type KernelCode, shareOf, taskOf } from "./tasks.js";

const DIGIT_BITS = 8;
const DIGITS = 2 ** DIGIT_BITS;
const SHORT_ROW = 48;
const [MAGNITUDE, INFINITY_BITS, SIGN_BIT] = [0x7fffffff, 0x7f800000, -(2 ** 31)];

const at = (array: Value, position: Value): Value => load("i32", element(array, position));
const put = (out: FunctionWriter, array: Value, position: Value, value: Operand): void =>
  out.emit(store(element(array, position), i32(value)));

/** An integer with the order of the float: -0 equals 0, and NaN is last. */
function keyOfFloat(bits: Value): Value {
  const magnitude = bits.and(MAGNITUDE);
  const signed = select(bits.lt(0), i32(0).sub(magnitude), magnitude);
  return select(magnitude.gt(INFINITY_BITS), i32(MAGNITUDE), signed);
}

/** `starts[b]`, for b up to `buckets`, becomes the number of items in the buckets before b. */
function countBuckets(
  out: FunctionWriter,
  [starts, buckets, items]: readonly Value[],
  bucketOf: (item: Value) => Value,
): void {
  out.for("bucket", [0, buckets.add(1)], (bucket) => put(out, starts, bucket, 0));
  out.for("item", [0, items], (item) => {
    const next = bucketOf(item).add(1);
    put(out, starts, next, at(starts, next).add(1));
  });
  out.for("bucket", [0, buckets], (bucket) => {
    const next = bucket.add(1);
    put(out, starts, next, at(starts, next).add(at(starts, bucket)));
  });
}

const insertionSort = routine("insertion_sort", (out) => {
  const [keys, order, length] = out.takes("keys", "order", "length");
  out.for("next", [1, length], (next) => {
    const place = out.let("place", next);
    // At place 0 there is no earlier item, and `next` itself ends the search.
    const earlier = select(place.gt(0), at(order, place.sub(1)), next);
    out.while(at(keys, earlier).gt(at(keys, next)), () => {
      put(out, order, place, earlier);
      out.set(place, place.sub(1));
    });
    put(out, order, place, next);
  });
});

/** Least significant digit first, skipping those in which no keys differ. */
const radixSort = routine("radix_sort", (out) => {
  const [keys, order, length] = out.takes("keys", "order", "length");
  const [differing, starts] = out.takes("differing", "starts");
  const from = [out.let("fromKeys", keys), out.let("fromOrder", order)];
  const to = [1, 2].map((third) => out.let("to", element(keys, length.mul(third))));
  out.for("shift", [0, 32, DIGIT_BITS], (shift) => {
    const digitOf = (word: Value): Value => word.shift("shr_u", shift).and(DIGITS - 1);
    const bucketOf = (item: Value): Value => digitOf(at(from[0], item).xor(SIGN_BIT));
    out.if(digitOf(differing), () => {
      countBuckets(out, [starts, i32(DIGITS), length], bucketOf);
      out.for("item", [0, length], (item) => {
        const bucket = out.let("bucket", bucketOf(item));
        const place = out.let("place", at(starts, bucket));
        put(out, starts, bucket, place.add(1));
        from.forEach((array, k) => put(out, to[k], place, at(array, item)));
      });
      for (const [k, array] of from.entries()) {
        const spare = out.let("spare", array);
        out.set(array, to[k]);
        out.set(to[k], spare);
      }
    });
  });
  out.for("item", [0, length], (item) => put(out, order, item, at(from[1], item)));
});

export function writeSortKernel(kernel: SortKernel, name: string): KernelCode {
  const out = new KernelWriter(name, kernel);
  const task = taskOf(out);
  const length = out.let("length", out.size(1));
  const keyOf = kernel.bindings[0].dtype === "f32" ? keyOfFloat : i32;
  out.for("row", shareOf(out, task, out.size(0)), (row) => {
    const rowOf = (binding: number, rows = row) => element(out.buffer(binding), rows.mul(length));
    const [values, order] = [out.let("values", rowOf(0)), out.let("order", rowOf(1))];
    const keys = out.let("keys", rowOf(2, row.mul(3)));
    const [differing, isSorted] = [out.let("differing", 0), out.let("isSorted", 1)];
    const previous = out.let("previous", SIGN_BIT);
    out.for("item", [0, length], (item) => {
      const key = out.let("key", keyOf(at(values, item)));
      put(out, keys, item, key);
      put(out, order, item, item);
      out.set(differing, differing.or(key.xor(load("i32", keys))));
      out.set(isSorted, isSorted.and(previous.le(key)));
      out.set(previous, key);
    });
    const short = () => out.emit(call(insertionSort(), keys, order, length));
    const long = () => out.emit(call(radixSort(), keys, order, length, differing, task.scratch));
    out.if(isSorted.not(), () => out.if(length.le(SHORT_ROW), short, long));
  });
  const cost = new KernelWriter(`${name}_cost`, kernel);
  return { cost: finishCost(cost, 30, cost.size(0), cost.size(1)), run: out.finish() };
}

/** Counting needs no order, and reads the index from front to back. It is one task's work. */
export function writeStartsKernel(kernel: StartsKernel, name: string): KernelCode {
  const out = new KernelWriter(name, kernel);
  const { task } = taskOf(out);
  const [count, segments] = [out.let("count", out.size(0)), out.let("segments", out.size(1))];
  out.if(task.eq(0), () =>
    countBuckets(out, [out.buffer(2), segments, count], (item) => at(out.buffer(0), item)),
  );
  return { cost: finishCost(new KernelWriter(`${name}_cost`, kernel), 0), run: out.finish() };
}
