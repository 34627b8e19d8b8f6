/**
 * The arithmetic of matrix products, on blocks that are packed into panels. A panel has a few rows
 * of the left operand, or columns of the right, side by side for each depth. Each sum runs in the
 * order of its depth, so the way that a product is cut into blocks never changes a bit.
 */
import { range } from "../../../ir/axis.js";
import { type FunctionWriter, routine } from "../assembler/function-writer.js";
import {
  element,
  load,
  loadSplat,
  multiplyAdd,
  shuffle,
  store,
} from "../assembler/instructions.js";
import { type Func, LANES, type Value, VECTOR_BYTES } from "../assembler/value.js";

/** The most rows, columns and depth of a block. */
export const BLOCK = 256;
/** A tile has 8 vectors of sums, which with its operands fill the 15 free registers of x86. */
export const panelWidths = { left: 4, right: 8 };
export type Side = keyof typeof panelWidths;

const CACHE_LINE = 64;
/** A line of a row-major block. Strides that are no power of two use all sets of the cache. */
export const LINE_BYTES = 4 * BLOCK + CACHE_LINE;
const panelBytes = (side: Side): number => 4 * BLOCK * panelWidths[side] + CACHE_LINE;

/** Where each block lies in a thread's scratch memory, which has 1 MiB. */
const REGION = BLOCK * LINE_BYTES;
export const places = { staging: 0, sums: 8 * LINE_BYTES, left: 0, right: 0 };
places.left = places.sums + REGION;
places.right = places.left + REGION;

/** The address of a row or column of a packed operand, at depth 0. It is a multiple of `LANES`. */
function panelAt(scratch: Value, side: Side, position: Value): Value {
  const width = panelWidths[side];
  const panel = scratch.add(places[side]).add(position.div(width).mul(panelBytes(side)));
  return element(panel, position.rem(width));
}

function transposed(out: FunctionWriter, [a, b, c, d]: readonly Value[]): Value[] {
  const zipped = (lanes: number[]): Value[] => [shuffle(a, b, lanes), shuffle(c, d, lanes)];
  return [zipped([0, 4, 1, 5]), zipped([2, 6, 3, 7])].flatMap((halves) => {
    const [upper, lower] = halves.map((half) => out.let("zipped", half));
    return [shuffle(upper, lower, [0, 1, 4, 5]), shuffle(upper, lower, [2, 3, 6, 7])];
  });
}

const arranger = (side: Side, byDepth: boolean): (() => Func) =>
  routine(`${byDepth ? "transpose" : "copy"}_${side}`, (out) => {
    const [scratch, line, length] = out.takes("scratch", "line", "length");
    const step = 4 * panelWidths[side];
    out.for("at", [0, length, LANES], (at) => {
      const [position, depth] = byDepth ? [line, at] : [at, line];
      const to = out.let("to", panelAt(scratch, side, position).add(depth.mul(step)));
      const lines = range(LANES).map((k) =>
        out.let("line", load("f32x4", element(scratch, at), places.staging + k * LINE_BYTES)),
      );
      const byDepths = byDepth ? transposed(out, lines) : lines;
      byDepths.forEach((vector, k) => out.emit(store(to, vector, k * step)));
    });
  });

/**
 * `(scratch, line, length)`: moves the `LANES` staged lines, the first of which is `line` of its
 * block, into panels. The lines run across the depth or along it.
 */
export const arrangers = {
  left: { across: arranger("left", false), along: arranger("left", true) },
  right: { across: arranger("right", false), along: arranger("right", true) },
};

/** Adds to each sum of a tile the products of its panels, from their start to `leftEnd`. */
function multiplyTile(out: FunctionWriter, sums: Value[][], panels: Value[], depth: Value): void {
  const [left, right] = [out.let("left", panels[0]), out.let("right", panels[1])];
  const end = out.let("end", left.add(depth.mul(4 * panelWidths.left)));
  out.while(left.ne(end), () => {
    const factors = sums[0].map((_, j) => out.let("b", load("f32x4", right, j * VECTOR_BYTES)));
    for (const [i, row] of sums.entries()) {
      const a = out.let("a", loadSplat("f32x4", left, 4 * i));
      row.forEach((sum, j) => out.set(sum, multiplyAdd(a, factors[j], sum)));
    }
    out.set(left, left.add(4 * panelWidths.left));
    out.set(right, right.add(4 * panelWidths.right));
  });
}

/** `(scratch, rows, columns, depth, continues)`: the sums start at 0, unless it continues them. */
export const multiplyBlock = routine("multiply_block", (out) => {
  const [scratch, rows, columns, depth] = out.takes("scratch", "rows", "columns", "depth");
  const kept = out.let("kept", out.parameter("continues").splat().ne(0));
  out.for("column", [0, columns, panelWidths.right], (column) =>
    out.for("row", [0, rows, panelWidths.left], (row) => {
      const tile = out.let("tile", element(scratch.add(row.mul(LINE_BYTES)), column));
      const offsets = range(panelWidths.left).map((i) =>
        range(panelWidths.right / LANES).map(
          (j) => places.sums + i * LINE_BYTES + j * VECTOR_BYTES,
        ),
      );
      const sums = offsets.map((line) =>
        line.map((offset) => out.let("sum", load("f32x4", tile, offset).and(kept))),
      );
      const panels = [panelAt(scratch, "left", row), panelAt(scratch, "right", column)];
      multiplyTile(out, sums, panels, depth);
      sums.flat().forEach((sum, k) => out.emit(store(tile, sum, offsets.flat()[k])));
    }),
  );
});
