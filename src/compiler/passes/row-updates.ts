/**
 * An update that leaves a table as it is, but for the rows that some indices name, is computed for
 * those rows alone and written into the table. A step then costs the same whatever the table's length.
 */
import { type Axis, elementCount, sizedAxis } from "../../ir/axis.js";
import * as ir from "../../ir/build.js";
import { add, equal, flatAxis, select } from "../../ir/math.js";
import { intern, is, type Node } from "../../ir/node.js";
import { withOrigin } from "../../ir/origin.js";
import { type Program, rootsOf, withRoots } from "../../ir/program.js";
import { lastAtMost } from "../../ir/search.js";
import { addSizes, negateSize, ONE, sizeVariables, subtractSizes } from "../../ir/size.js";
import { memoizedWalk, rewrite } from "../../ir/traverse.js";
import { rowInputs, touchingIndices, untouchedRowFinder } from "../../ir/untouched-rows.js";
import { assumedElements, isFixed, isLong } from "../estimate.js";
import { findStages } from "../stages.js";
import type { Target } from "../target.js";

const lengthOfAll = (indices: readonly Node[]) =>
  addSizes(...indices.map(({ axes }) => elementCount(axes)));

/** The elements of all the indices, end to end. */
function joined(indices: readonly Node[], all: Axis): Node {
  const placed = indices.map((index, k) => {
    const flat = ir.reshape(index, [flatAxis(index.axes)]);
    return ir.window(flat, 0, all, negateSize(lengthOfAll(indices.slice(0, k))));
  });
  const sum = placed.reduce((a, b) => add(a, b));
  return ir.asIndex(sum, indices[0].into!);
}

/**
 * The rows that some indices name, in ascending order, with a slot for each mention. The last slot
 * of a row stands for it, and the others are empty segments.
 */
class TouchedRows {
  private readonly sorted: Node;

  constructor(
    indices: readonly Node[],
    private readonly slot: Axis,
  ) {
    const all = joined(indices, slot);
    this.sorted = ir.gather(all, ir.argsort(all));
  }

  private slotsOf(index: Node): Node {
    const { slot, sorted } = this;
    const last = ir.view(ir.size(subtractSizes(slot.size, ONE)), index.axes, []);
    return lastAtMost(sorted, ir.constant(0, "i32", index.axes), last, index);
  }

  /** A node's rows in the slots. */
  readonly of = memoizedWalk<Node, Node>(rowInputs, (node, rowsOf) =>
    withOrigin(node.origin, () => {
      const [x, index] = node.inputs;
      if (is(node, "segment")) return ir.segment(node.op.reducer, x, this.slotsOf(index));
      const inputs = rowInputs(node).map(rowsOf);
      if (inputs.length === 0) return ir.gather(node, this.sorted);
      return intern(node.op, inputs, ir.withAxes(node, node.axes.with(0, this.slot)));
    }),
  );

  put(table: Node, next: Node): Node {
    const { slot, sorted } = this;
    // Counted from 1, no row equals the 0 that lies past the end.
    const counted = add(sorted, 1);
    const rows = select(equal(counted, ir.window(counted, 0, slot, ONE)), -1, sorted);
    return intern({ kind: "putRows" }, [table, rows, this.of(next)], table);
  }
}

/** Not so if the slots are likely to outnumber the rows, as the edges of a whole graph do its nodes. */
function isWorthwhile(rows: Axis, slot: Axis, isSameEachRun: boolean, target: Target): boolean {
  const own = sizeVariables(rows.size);
  if (!isLong(rows, target) || sizeVariables(slot.size).some((v) => own.includes(v))) return false;
  const isComparable = isFixed([slot]) ? isFixed([rows]) : isSameEachRun;
  return !isComparable || assumedElements([slot]) < assumedElements([rows]);
}

const keyOf = (indices: readonly Node[]): string => String(indices.map(({ id }) => id).sort());

export function updateRows(program: Program, target: Target): Program {
  const untouched = untouchedRowFinder();
  const touched = new Map<string, TouchedRows>();
  const updates = new Map(program.updates);
  let setup: ReadonlySet<Node> | undefined;
  for (const [table, next] of program.updates) {
    if (next === table || untouched(next) !== table) continue;
    const indices = touchingIndices(next);
    if (indices.length === 0) continue;
    const [key, slot] = [keyOf(indices), sizedAxis("touched", lengthOfAll(indices))];
    setup ??= findStages(program).setup;
    const isSameEachRun = indices.some((index) => setup!.has(index));
    if (!isWorthwhile(table.axes[0], slot, isSameEachRun, target)) continue;
    withOrigin(next.origin, () => {
      if (!touched.has(key)) touched.set(key, new TouchedRows(indices, slot));
      updates.set(table, touched.get(key)!.put(table, next));
    });
  }
  if (touched.size === 0) return program;

  // A sum over such a gradient, as for clipping it, needs no other rows either.
  const changed = { ...program, updates };
  const roots = rewrite(rootsOf(changed), (node) => {
    if (!is(node, "reduce") || node.op.reducer !== "sum" || node.op.positions[0] !== 0) return node;
    const [x] = node.inputs;
    const rows = untouched(x) === 0 && touched.get(keyOf(touchingIndices(x)));
    return rows ? ir.reduce("sum", rows.of(x), node.op.positions) : node;
  });
  return withRoots(changed, roots);
}
