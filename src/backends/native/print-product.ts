/** Product kernels as C: three walks over tiles, which the runtime's `multiply` calls. */
import {
  type Access,
  contiguity,
  loadsIn,
  strideAlong,
  subexpressions,
  variablesIn,
} from "../../compiler/access.js";
import type { Expr, Loop, ProductKernel } from "../../compiler/loop-ir.js";
import { CWriter } from "./c-writer.js";

/** Asks for the next strip's memory, which then arrives while this one is multiplied. */
function prefetchNextStrip(out: CWriter, rows: readonly Loop[], accesses: readonly Access[]): void {
  // Dividing by a length that is known only at run time would cost more than it saves.
  if (rows.slice(1).some(({ extent }) => extent.kind !== "literal")) return;
  const moves = ({ offset }: Access): boolean =>
    rows.some(({ counter }) => variablesIn(offset).has(counter));
  const next = "(unsigned)(row + t.end_row - t.first_row)";
  out.prefetch(accesses.filter(moves), () => out.defineFromFlat(rows, next));
}

/** A function that visits a tile vector by vector. `place` is C for the vector's scratch address. */
function printWalk(
  kernel: ProductKernel,
  name: string,
  [rows, columns]: readonly (readonly Loop[])[],
  visit: (out: CWriter, place: string) => void,
): string {
  const last = columns.at(-1)!;
  const out = new CWriter(kernel.bindings);
  out.line("const Tile t = *tile;");
  out.defineFromFlat(kernel.batch, "t.batch");
  out.block("for (int row = t.first_row; row < t.end_row; row++)", () => {
    out.defineFromFlat(rows, "(unsigned)row");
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
      out.line(`const unsigned run = (unsigned)begin / ${length};`);
      out.line(`stop = smaller((run + 1L) * ${length}, t.end_column);`);
      out.defineFromFlat(columns.slice(0, -1), "run");
      vectors("begin", "stop", `j - run * ${length}`);
    });
  });
  return out.finish(`static void ${name}(const Call *call, const Tile *tile)`);
}

/** An operand that is contiguous in memory along a counter, or 0 all along it where `mask` is false. */
interface Runs extends Access {
  readonly mask?: Expr;
}

function runsOf(value: Expr, counter: Expr): Runs | undefined {
  const isMasked =
    value.kind === "call" &&
    value.fn === "select" &&
    value.args[2].kind === "literal" &&
    value.args[2].value === 0;
  const [mask, source] = isMasked ? value.args : [undefined, value];
  if (source?.kind !== "load" || source.args.length > 1) return undefined;
  const [offset] = source.args;
  if (strideAlong(offset, counter) !== "unit" || (mask && variablesIn(mask).has(counter))) return;
  return { binding: source.binding, offset, mask };
}

/** The walk `find_left` of call.h. */
function printRunFinder(kernel: ProductKernel, name: string, { offset, mask }: Runs): string {
  const { rows, depth } = kernel;
  return printWalk(kernel, name, [depth.slice(0, -1), rows], (out, place) => {
    out.define(depth.at(-1)!.counter, "0");
    const found = out.vector(offset);
    out.line(`store(${place}, ${mask ? `${found} | ~${out.vector(mask)}` : found});`);
  });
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
  const { counter, extent } = depth.at(-1)!;
  const runs = runsOf(left, counter);
  if (runs) fields.push(`${name}_find`, out.buffer(runs.binding), out.scalar(extent));
  out.line(`call->runtime->multiply(call, &(Product){${fields.join(", ")}});`);
  return [
    fill("left", left, rows, leftByDepth),
    fill("right", right, columns, rightByDepth),
    finish,
    ...(runs ? [printRunFinder(kernel, `${name}_find`, runs)] : []),
    out.finish(`void ${name}(const Call *call)`),
  ].join("\n\n");
}
