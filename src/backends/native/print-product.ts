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

/** Asks for the next strip's memory, which then arrives while this one is multiplied. */
function prefetchNextStrip(out: CWriter, rows: readonly Loop[], accesses: readonly Access[]): void {
  if (rows.length > 1) return;
  const [{ counter }] = rows;
  const moving = accesses.filter(({ offset }) => variablesIn(offset).has(counter));
  out.prefetch(moving, () => out.define(counter, "row + STRIP_ROWS"));
}

/** A function that visits a tile vector by vector. `place` is C for the vector's scratch address. */
function printWalk(
  kernel: ProductKernel,
  name: string,
  [rows, columns]: readonly (readonly Loop[])[],
  visit: (out: CWriter, place: string) => void,
): string {
  const out = new CWriter(kernel.bindings);
  const last = columns.at(-1)!;
  out.line("const Tile t = *tile;");
  out.defineFromFlat(kernel.batch, "t.batch");
  out.block("for (int row = t.first_row; row < t.end_row; row++)", () => {
    out.defineFromFlat(rows, "row");
    out.line("float *line = t.memory + (row - t.first_row) * t.row_stride - t.first_column;");
    const vectors = (start: string, stop: string, first: string): void =>
      out.block(`for (int j = ${start}; j < ${stop}; j += LANES)`, () =>
        out.withLanes({ counter: last.counter, remaining: `${stop} - j` }, first, () =>
          visit(out, "line + j"),
        ),
      );
    if (columns.length === 1) return vectors("t.first_column", "t.end_column", "j");
    // A vector stays within one run of the last axis.
    const length = out.scalar(last.extent);
    out.block("for (int begin = t.first_column, stop; begin < t.end_column; begin = stop)", () => {
      out.line(`const int run = begin / ${length};`);
      out.line(`stop = smaller((run + 1L) * ${length}, t.end_column);`);
      out.defineFromFlat(columns.slice(0, -1), "run");
      vectors("begin", "stop", `j - run * ${length}`);
    });
  });
  return out.finish(`static void ${name}(const Call *call, const Tile *tile)`);
}

export function printProductKernel(kernel: ProductKernel, name: string): string {
  const { batch, rows, columns, depth, left, right, stores } = kernel;
  const preference = (value: Expr, own: readonly Loop[]): number =>
    contiguity([value], depth.at(-1)!.counter) - contiguity([value], own.at(-1)!.counter);
  const leftByDepth = preference(left, rows) >= 0;
  const rightByDepth = preference(right, columns) > 0;
  const fill = (side: string, value: Expr, own: readonly Loop[], byDepth: boolean): string =>
    printWalk(kernel, `${name}_${side}`, byDepth ? [own, depth] : [depth, own], (out, place) => {
      out.line(`store(${place}, (vi)${out.vector(value)});`);
      if (!byDepth) out.prefetch(loadsIn([value]), undefined, " + t.end_column - t.first_column");
      else if (side === "left") prefetchNextStrip(out, own, loadsIn([value]));
    });
  const finish = printWalk(kernel, `${name}_finish`, [rows, columns], (out, place) => {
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
