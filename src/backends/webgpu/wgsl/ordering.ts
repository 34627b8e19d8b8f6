/** The kernels that order an index: a stable sort, and the starts of its segments. */
import type { SortKernel } from "../../../compiler/loop-ir.js";
import { ceilDiv, productOf, sizeSlot } from "./formula.js";
import { moduleText, uniformText } from "./module.js";
import type { Shader } from "./shader.js";

const WORKGROUP = 64;
const FIRST_RUN = 8;

// Keys are words whose unsigned order is the order of the values.
const integerKey = `fn key_at(at: i32) -> u32 {
  return bitcast<u32>(b0[at]) ^ 0x80000000u;
}`;

const realKey = `fn key_at(at: i32) -> u32 {
  let x = b0[at];
  let magnitude = magnitude_bits(x);
  let key = select(0x80000000u + magnitude, 0x80000000u - magnitude, bitcast<i32>(x) < 0);
  return select(key, 0xffffffffu, is_nan(x));
}`;

/**
 * A merge sort in which each element finds its own place: among its first few neighbours by
 * counting, and in each later pass by a binary search of the run that its own is merged with.
 * Passes alternate between two sides, the last one writing to side 0, whose order is the result.
 * The scratch space holds the keys of side 0, the keys of side 1 and the order of side 1.
 */
const sortBody = `let length = ${uniformText(1)};
let total = ${uniformText(0)} * length;
let merges_done = ${uniformText(2)} - 1;
let side = ${uniformText(3)} & 1;
let at = group * ${WORKGROUP} + thread;
if (at >= total) { return; }
let position = at % length;
let row = at - position;

var key: u32;
var origin = position;
var sorted = position;
if (merges_done < 0) {
  key = key_at(at);
  let first = position - position % ${FIRST_RUN};
  sorted = first;
  for (var other = first; other < min(first + ${FIRST_RUN}, length); other++) {
    let rival = key_at(row + other);
    sorted += i32((rival < key) | ((rival == key) & (other < position)));
  }
} else {
  let keys = (1 - side) * total + row;
  key = b2[keys + position];
  if (side == 0) { origin = i32(b2[2 * total + at]); } else { origin = b1[at]; }
  let run = ${FIRST_RUN}i << u32(merges_done);
  let is_later = (position & run) != 0;
  let rivals = min((position & -run) ^ run, length);
  var low = rivals;
  var high = min(rivals + run, length);
  while (low < high) {
    let middle = (low + high) >> 1u;
    let rival = b2[keys + middle];
    if ((rival < key) | ((rival == key) & is_later)) { low = middle + 1; } else { high = middle; }
  }
  sorted = (position & ~run) + low - rivals;
}
b2[side * total + row + sorted] = key;
if (side == 0) { b1[row + sorted] = origin; } else { b2[2 * total + row + sorted] = u32(origin); }`;

export function printSortKernel({ bindings }: SortKernel): Shader {
  const isReal = bindings[0].dtype === "f32";
  const written = [false, true, true];
  const elements = [isReal ? "f32" : "i32", "i32", "u32"];
  const source = moduleText({
    bindings: elements.map((element, k) => ({ element, written: written[k] })),
    sizeCount: 2,
    workgroupSize: WORKGROUP,
    declarations: [isReal ? realKey : integerKey],
    body: sortBody.split("\n"),
  });
  const [rows, length] = [sizeSlot(0), sizeSlot(1)];
  const workgroups = ceilDiv(productOf(rows, length), WORKGROUP);
  return { source, written, workgroups, mergedRuns: ceilDiv(length, FIRST_RUN) };
}

const startsBody = `let segment = group * ${WORKGROUP} + thread;
if (segment > ${uniformText(1)}) { return; }
var low = 0;
var high = ${uniformText(0)};
while (low < high) {
  let middle = (low + high) >> 1u;
  if (b0[b1[middle]] < segment) { low = middle + 1; } else { high = middle; }
}
b2[segment] = low;`;

export function printStartsKernel(): Shader {
  const written = [false, false, true];
  const source = moduleText({
    bindings: written.map((isWritten) => ({ element: "i32", written: isWritten })),
    sizeCount: 2,
    workgroupSize: WORKGROUP,
    declarations: [],
    body: startsBody.split("\n"),
  });
  const bounds = { kind: "sum", addends: [sizeSlot(1), 1] } as const;
  return { source, written, workgroups: ceilDiv(bounds, WORKGROUP) };
}
