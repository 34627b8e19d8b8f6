/**
 * The arithmetic of matrix products, on blocks that are packed into panels. A panel has a few rows
 * of the left operand, or columns of the right, side by side for each depth. Each sum runs in the
 * order of its depth, so the way that a product is cut into blocks never changes a bit.
 */
import { range } from "../../../ir/axis.js";
import { advance, apply, pointer, read, remainder, type Routine, select } from "../values.js";
import { shuffle, splat, type Value, vector } from "../values.js";
import { sharedRoutine, type Writer } from "../writer.js";

/** This core is tuned for vectors of four. */
export const LANES = 4;
/** The most rows, columns and depth of a block. */
export const BLOCK = 256;
/** A tile has 8 vectors of sums, which with its operands fill the 15 free registers of x86. */
export const panelWidths = { left: 4, right: 8 };
export type Operand = keyof typeof panelWidths;

const CACHE_LINE = 16;
/** A line of a row-major block. Strides that are no power of two use all sets of the cache. */
export const LINE = BLOCK + CACHE_LINE;

/** Where each block lies in a thread's scratch memory, whose first lines are for staging. */
const region = (number: number): number => (8 + number * BLOCK) * LINE;
export const places = { sums: region(0), left: region(1), right: region(2), bulks: region(3) };

/** The address of a row or column of a packed operand, at depth 0. It is a multiple of `LANES`. */
function panelAt(scratch: Value, side: Operand, position: Value): Value {
  const width = panelWidths[side];
  const panel = position.div(width).mul(BLOCK * width + CACHE_LINE);
  return advance(scratch, panel.add(remainder(position, width)).add(places[side]));
}

function transposed([a, b, c, d]: readonly Value[]): Value[] {
  const zipped = (lanes: number[]): Value[] => [shuffle(a, b, lanes), shuffle(c, d, lanes)];
  return [zipped([0, 4, 1, 5]), zipped([2, 6, 3, 7])].flatMap(([upper, lower]) => [
    shuffle(upper, lower, [0, 1, 4, 5]),
    shuffle(upper, lower, [2, 3, 6, 7]),
  ]);
}

/**
 * `(scratch, line, length)`: moves the `LANES` staged lines, the first of which is `line` of its
 * block, into panels. The lines run across the depth or along it.
 */
export const arranger = (side: Operand, byDepth: boolean): Routine =>
  sharedRoutine(`${byDepth ? "transpose" : "copy"}_${side}`, (out) => {
    const scratch = out.parameter("scratch", pointer("f32"));
    const [line, length] = out.takes("line", "length");
    const step = panelWidths[side];
    out.for("at", [0, length, LANES], (at) => {
      const [position, depth] = byDepth ? [line, at] : [at, line];
      const to = advance(panelAt(scratch, side, position), depth.mul(step));
      const from = advance(scratch, at);
      const lines = range(LANES).map((k) => out.let(read(from, k * LINE, vector)));
      (byDepth ? transposed(lines) : lines).forEach((x, k) => out.store(to, k * step, x));
    });
  });

/** Adds to each sum of a tile the products of its panels, unless the sums start at 0. */
function multiplyTile(out: Writer, tile: Value, panels: Value[], depth: Value, kept: Value): void {
  const across = range(panelWidths.right / LANES).map((j) => j * LANES);
  const offsets = range(panelWidths.left).map((i) => across.map((j) => places.sums + i * LINE + j));
  const sums = offsets.map((line) =>
    line.map((offset) => out.variable("sum", select(kept, read(tile, offset, vector), 0))),
  );
  const [left, right] = panels.map((panel) => out.variable("panel", panel));
  out.while(apply("notEqual", left, advance(panels[0], depth.mul(panelWidths.left))), () => {
    const factors = across.map((j) => out.let(read(right, j, vector)));
    for (const [i, row] of sums.entries()) {
      const a = out.let(splat(read(left, i)));
      row.forEach((sum, j) => out.set(sum, apply("multiplyAdd", a, factors[j], sum)));
    }
    out.set(left, advance(left, panelWidths.left));
    out.set(right, advance(right, panelWidths.right));
  });
  sums.flat().forEach((sum, k) => out.store(tile, offsets.flat()[k], sum));
}

/** `(scratch, rows, columns, depth, pass)`: the sums start at 0 in pass 0, and go on in the others. */
export const multiplyBlock = (): Routine =>
  sharedRoutine("multiply_block", (out) => {
    const scratch = out.parameter("scratch", pointer("f32"));
    const [rows, columns, depth, pass] = out.takes("rows", "columns", "depth", "pass");
    out.for("column", [0, columns, panelWidths.right], (column) =>
      out.for("row", [0, rows, panelWidths.left], (row) => {
        const tile = advance(scratch, row.mul(LINE).add(column));
        const panels = [panelAt(scratch, "left", row), panelAt(scratch, "right", column)];
        multiplyTile(out, tile, panels, depth, pass.gt(0));
      }),
    );
  });
