/** Cumulative sums, from shifted copies. Each pass makes every element cover four times as many terms. */
import { range } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { add } from "../ir/math.js";
import { type Node, typeText } from "../ir/node.js";
import { fail } from "../ir/origin.js";
import { fixedSize, fixedValue, LARGEST_COUNT } from "../ir/size.js";
import { requireKnown } from "./checks.js";

export interface CumulativeOptions {
  /** Leaves out each element's own term, so the first sum is 0. */
  readonly exclusive?: boolean;
  /** Sums from the end. */
  readonly reverse?: boolean;
}

const RADIX = 4;

/** The scan of Hillis and Steele (1986). Its sums form a tree, so rounding grows only with log n. */
export function cumsum(x: Node, position: number, options: CumulativeOptions = {}): Node {
  requireKnown("cumsum", options, ["exclusive", "reverse"]);
  if (x.dtype === "bool") fail("cumsum", `needs numbers, but got ${typeText(x)}; use toI32()`);
  const along = x.axes[position];
  const length = fixedValue(along.size) ?? LARGEST_COUNT;
  const shifted = (terms: Node, distance: number): Node =>
    ir.window(terms, position, along, fixedSize(options.reverse ? distance : -distance));
  // Adding 0 makes plain integers of an index.
  const terms = x.into ? add(x, 0) : x;
  let sums = options.exclusive ? shifted(terms, 1) : terms;
  for (let covered = 1; covered < length; covered *= RADIX) {
    const distances = range(RADIX - 1, 1).map((k) => k * covered);
    const earlier = distances.filter((each) => each < length).map((each) => shifted(sums, each));
    sums = earlier.reduce((a, b) => add(a, b), sums);
  }
  return sums;
}
