/** Sums along a product's rows or columns, which a workgroup adds up as it finishes each tile. */
import type { ProductKernel, TileSum } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import type { Point } from "../points.js";
import { pointer, read, select, type Value, valueOf } from "../values.js";
import type { ThreadWriter } from "./writer.js";

type Out = ThreadWriter<ProductKernel>;

/** The rows or the columns of a product, as a workgroup and one of its threads see them. */
export interface TileSide {
  /** Positions in a tile, the threads along it, and which of those this thread is. */
  readonly length: number;
  readonly threads: number;
  readonly place: Value;
  /** Which part of a sum along this side the workgroup has. */
  readonly part: Value;
}

export type TileSides = Readonly<Record<TileSum["over"], TileSide>>;

export const keptBy = ({ over }: TileSum): TileSum["over"] =>
  over === "rows" ? "columns" : "rows";

/**
 * Visits the workgroup's cells of a sum for one tile of the kept side. A cell always falls to the same
 * thread, so that thread can read what it wrote for earlier tiles.
 */
function eachCell(
  out: Out,
  sum: TileSum,
  sides: TileSides,
  tile: Value,
  visit: (offset: Value, place: Value) => void,
): void {
  const [[loop], { length }] = [out.kernel[keptBy(sum)], sides[keptBy(sum)]];
  out.for("cell", [out.thread, length, sides.rows.threads * sides.columns.threads], (place) => {
    const position = tile.mul(length).add(place);
    const point = out.origin.at(loop.counter, position).at(sum.part.counter, sides[sum.over].part);
    out.if(position.lt(out.extent(loop)), () => visit(point.value(sum.offset), place));
  });
}

export function clearCells(out: Out, sum: TileSum, sides: TileSides, tile: Value): void {
  eachCell(out, sum, sides, tile, (offset) => out.store(out.buffer(sum.binding), offset, 0));
}

/** One sum within one tile. Each thread leaves its shares in workgroup memory. */
export class TileTotals {
  private readonly shares: Value;
  private readonly firstShare: Value;
  /** For a sum over rows: what the thread has so far for each of its four columns. */
  private readonly running: Value[];

  constructor(
    private readonly out: Out,
    private readonly sum: TileSum,
    private readonly sides: TileSides,
  ) {
    const [summed, kept] = [sides[sum.over], sides[keptBy(sum)]];
    this.shares = out.array("shares", pointer("f32"), summed.threads * kept.length);
    this.firstShare = summed.place.mul(kept.length).add(kept.place.mul(kept.length / kept.threads));
    const count = sum.over === "rows" ? 4 : 0;
    this.running = range(count).map(() => out.variable("share", valueOf(0, "f32")));
  }

  /** Takes the finished points of one of the thread's rows. */
  addRow(row: Value, points: readonly Point[]): void {
    const { out, sum } = this;
    const terms = points.map((point) => select(point.place.inside!, point.value(sum.value), 0));
    this.running.forEach((share, k) => out.set(share, share.add(terms[k])));
    if (sum.over === "rows") return;
    const total = terms.reduce((a, b) => a.add(b));
    out.store(this.shares, this.firstShare.add(row), total);
  }

  /** Adds the shares to the workgroup's part. The whole workgroup must get here. */
  finish(keptTile: Value): void {
    const { out, sum, sides, shares } = this;
    this.running.forEach((share, k) => out.store(shares, this.firstShare.add(k), share));
    out.effect("barrier");
    eachCell(out, sum, sides, keptTile, (offset, place) => {
      const total = out.variable("total", valueOf(0, "f32"));
      out.for("other", [0, sides[sum.over].threads], (other) =>
        out.set(total, total.add(read(shares, other.mul(sides[keptBy(sum)].length).add(place)))),
      );
      const buffer = out.buffer(sum.binding);
      out.store(buffer, offset, read(buffer, offset).add(total));
    });
    out.effect("barrier");
  }
}
