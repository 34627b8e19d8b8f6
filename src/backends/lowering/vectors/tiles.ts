/** Walks over the tiles of a product: to evaluate an operand into memory, or to consume the sums. */
import { contiguity } from "../../../compiler/access.js";
import type { Expr, Loop, ProductKernel } from "../../../compiler/loop-ir.js";
import { type KernelWriter, type Point, stretchFrom } from "../points.js";
import { advance, remainder, type Value } from "../values.js";
import type { Bounds } from "../writer.js";

export type ProductWriter = KernelWriter<ProductKernel>;

/** Some flat positions of a group of loops. */
export interface Side extends Bounds {
  readonly loops: readonly Loop[];
  /** Whether the bounds are multiples of the lanes, and so is the last loop's extent. */
  readonly isWhole?: boolean;
}

/** Takes the bounds of a side as the next two parameters. */
export function sideOf(out: ProductWriter, loops: readonly Loop[], name: string): Side {
  const [start, end] = out.takes(`first_${name}`, `end_${name}`);
  return { loops, start, end };
}

/** How much better the loads of an operand suit vectors along the depth than along its own side. */
export const depthPreference = (value: Expr, depth: readonly Loop[], own: readonly Loop[]) =>
  contiguity([value], depth.at(-1)!.counter) - contiguity([value], own.at(-1)!.counter);

/** A row-major copy of a tile. */
export interface Tile {
  readonly sides: readonly [rows: Side, columns: Side];
  readonly memory: Value;
  readonly stride: Value | number;
}

/** Gets a vector of points, and where the copy has it: a pointer and an index. */
export type Visit = (point: Point, place: [Value, Value], row: Value) => void;

export function walk(out: ProductWriter, batch: Point, tile: Tile, visit: Visit): void {
  const [rows, { loops, start, end, isWhole }] = tile.sides;
  const last = loops.at(-1)!;
  out.for("row", [rows.start, rows.end], (row) => {
    const line = advance(tile.memory, row.sub(rows.start).mul(tile.stride).sub(start));
    const vectors = (point: Point, run: Bounds, skipped: Value | number): void =>
      out.for("j", [run.start, run.end, out.machine.lanes], (j) => {
        const remaining = isWhole ? undefined : run.end.sub(j);
        visit(point.along(last.counter, j.sub(skipped), remaining), [line, j], row);
      });
    const point = batch.atFlat(rows.loops, row);
    if (loops.length === 1) return vectors(point, { start, end }, 0);
    // A vector stays within one run of the last axis.
    const [next, length] = [out.variable("next", start), out.extent(last)];
    out.while(next.lt(end), () => {
      const begin = out.let(next);
      const run = stretchFrom(begin, length.sub(remainder(begin, length)), end);
      const number = begin.div(length);
      vectors(point.atFlat(loops.slice(0, -1), number), run, number.mul(length));
      out.set(next, run.end);
    });
  });
}
