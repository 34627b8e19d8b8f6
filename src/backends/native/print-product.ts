/** Product kernels as C: three walks over tiles, which the runtime's `multiply` calls. */
import {
  type Access,
  contiguity,
  loadsIn,
  subexpressions,
  variablesIn,
} from "../../compiler/access.js";
import type { Expr, Loop, ProductKernel } from "../../compiler/loop-ir.js";
import { CWriter } from "./c-writer.js";

/** A line of a tile is unrolled up to this many vectors. */
const MOST_UNROLLED_VECTORS = 40;

type Visit = (out: CWriter, place: string) => void;

/** Asks for the next strip's memory, which then arrives while this one is multiplied. */
function prefetchNextStrip(out: CWriter, rows: readonly Loop[], accesses: readonly Access[]): void {
  if (rows.length > 1) return;
  const [{ counter }] = rows;
  const moving = accesses.filter(({ offset }) => variablesIn(offset).has(counter));
  out.prefetch(moving, () => out.define(counter, "row + t.end_row - t.first_row"));
}

function eachRow(out: CWriter, rows: readonly Loop[], body: () => void): void {
  out.block("for (int row = t.first_row; row < t.end_row; row++)", () => {
    out.defineFromFlat(rows, "(unsigned)row");
    out.line("float *line = t.memory + (row - t.first_row) * t.row_stride - t.first_column;");
    body();
  });
}

/** Any stretch of a line. A vector stays within one run of the last axis. */
function walkStretch(out: CWriter, columns: readonly Loop[], visit: Visit): void {
  const last = columns.at(-1)!;
  const vectors = (start: string, stop: string, first: string): void =>
    out.block(`for (int j = ${start}; j < ${stop}; j += LANES)`, () =>
      out.withLanes({ counter: last.counter, remaining: `${stop} - j` }, first, () =>
        visit(out, "line + j"),
      ),
    );
  if (columns.length === 1) return vectors("t.first_column", "t.end_column", "j");
  const length = out.scalar(last.extent);
  out.block("for (int begin = t.first_column, stop; begin < t.end_column; begin = stop)", () => {
    out.line(`const unsigned run = (unsigned)begin / ${length};`);
    out.line(`stop = smaller((run + 1L) * ${length}, t.end_column);`);
    out.defineFromFlat(columns.slice(0, -1), "run");
    vectors("begin", "stop", `j - run * ${length}`);
  });
}

/** A whole line of fixed length, unrolled, so that no position has to be divided into counters. */
function walkWholeLine(out: CWriter, columns: readonly Loop[], visit: Visit, flat = "0"): void {
  const [{ counter, extent }, ...inner] = columns;
  const [k, length] = [out.freshName("k"), out.scalar(extent)];
  const position = `(${flat}) * ${length} + ${k}`;
  const loop = `for (int ${k} = 0; ${k} < ${length}; ${k} += ${inner.length ? 1 : "LANES"})`;
  out.block(`_Pragma("GCC unroll ${MOST_UNROLLED_VECTORS}") ${loop}`, () => {
    if (inner.length === 0) {
      const lanes = { counter, remaining: `${length} - ${k}` };
      return out.withLanes(lanes, k, () => visit(out, `line + ${position}`));
    }
    out.define(counter, k);
    walkWholeLine(out, inner, visit, position);
  });
}

/** Whether a line is made of so few and so short runs that finding them is most of the work. */
function hasShortRuns(columns: readonly Loop[], lanes: number): boolean {
  const lengths = columns.map(({ extent }) => (extent.kind === "literal" ? extent.value : NaN));
  const vectors = lengths.with(-1, Math.ceil(lengths.at(-1)! / lanes)).reduce((a, b) => a * b);
  return columns.length > 1 && vectors <= MOST_UNROLLED_VECTORS;
}

/** A function that visits a tile vector by vector. `place` is C for the vector's scratch address. */
function printWalk(
  kernel: ProductKernel,
  name: string,
  [rows, columns]: readonly (readonly Loop[])[],
  lanes: number,
  visit: Visit,
): string {
  const out = new CWriter(kernel.bindings);
  out.line("const Tile t = *tile;");
  out.defineFromFlat(kernel.batch, "t.batch");
  if (hasShortRuns(columns, lanes)) {
    out.block(`if (t.end_column - t.first_column == ${out.points(columns)})`, () => {
      eachRow(out, rows, () => walkWholeLine(out, columns, visit));
      out.line("return;");
    });
  }
  eachRow(out, rows, () => walkStretch(out, columns, visit));
  return out.finish(`static void ${name}(const Call *call, const Tile *tile)`);
}

export function printProductKernel(kernel: ProductKernel, name: string, lanes: number): string {
  const { batch, rows, columns, depth, left, right, stores } = kernel;
  const preference = (value: Expr, own: readonly Loop[]): number =>
    contiguity([value], depth.at(-1)!.counter) - contiguity([value], own.at(-1)!.counter);
  const leftByDepth = preference(left, rows) >= 0;
  const rightByDepth = preference(right, columns) > 0;
  const fill = (side: string, value: Expr, own: readonly Loop[], byDepth: boolean): string =>
    printWalk(
      kernel,
      `${name}_${side}`,
      byDepth ? [own, depth] : [depth, own],
      lanes,
      (out, place) => {
        out.line(`store(${place}, (vi)${out.vector(value)});`);
        if (!byDepth) out.prefetch(loadsIn([value]), undefined, " + t.end_column - t.first_column");
        else if (side === "left") prefetchNextStrip(out, own, loadsIn([value]));
      },
    );
  const finish = printWalk(kernel, `${name}_finish`, [rows, columns], lanes, (out, place) => {
    const values = subexpressions(stores.map((store) => store.value));
    out.define(
      values.find((expr) => expr.kind === "result")!,
      `(vf)load(${place})`,
      true,
    );
    out.storeAll(stores);
    prefetchNextStrip(out, rows, [...stores, ...loadsIn(stores.map((store) => store.value))]);
  });

  const out = new CWriter(kernel.bindings);
  const walks = ["left", "right", "finish"].map((part) => `${name}_${part}`);
  const lengths = [batch, rows, columns, depth].map((loops) => out.points(loops));
  const fields = [...walks, Number(leftByDepth), Number(rightByDepth), ...lengths, kernel.parts];
  out.line(`call->runtime->multiply(call, &(Product){${fields.join(", ")}});`);
  return [
    fill("left", left, rows, leftByDepth),
    fill("right", right, columns, rightByDepth),
    finish,
    out.finish(`void ${name}(const Call *call)`),
  ].join("\n\n");
}
