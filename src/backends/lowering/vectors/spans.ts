/**
 * Kernels for a runtime that shares out spans of work, and multiplies matrices itself. Such a
 * kernel hands it routines, as src/backends/native/c/call.h declares them.
 */
import { type Access, loadsIn, strideAlong, variablesIn } from "../../../compiler/access.js";
import type { Expr, Kernel, Loop } from "../../../compiler/loop-ir.js";
import { KernelWriter, type Point } from "../points.js";
import { call, make, pointer, read, type Routine, select, splat } from "../values.js";
import { type Value, valueOf, vector } from "../values.js";
import type { Processor } from "./schedule.js";
import { prefetchDirect, storeAll } from "./stores.js";
import { depthPreference, type ProductWriter, type Side, sideOf } from "./tiles.js";
import { type Tile, type Visit, walk } from "./tiles.js";
import { isProduct, workOf } from "./work.js";

const addressOf = (routine: Routine): Value => make("addressOf", pointer("i32"), [], [], routine);

/** An operand that is contiguous in memory along a counter, or 0 all along it where `mask` is false. */
function runsOf(value: Expr, counter: Expr): (Access & { mask?: Expr }) | undefined {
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

/** Asks for the next strip's memory, which then arrives while this one is multiplied. */
function prefetchNextStrip(
  out: ProductWriter,
  accesses: Access[],
  rows: Side,
  at: Point,
  row: Value,
) {
  // Dividing by a length that is known only at run time would cost more than it saves.
  if (rows.loops.slice(1).some(({ extent }) => extent.kind !== "literal")) return;
  const moves = ({ offset }: Access): boolean =>
    rows.loops.some(({ counter }) => variablesIn(offset).has(counter));
  const next = at.atFlat(rows.loops, row.add(rows.end).sub(rows.start));
  prefetchDirect(out, accesses.filter(moves), next);
}

/** The fields of a `Product`. */
function productFields(entry: ProductWriter): (Value | number)[] {
  const { kernel, machine, name } = entry;
  const { batch, rows, columns, depth, left, right, stores } = kernel;
  type Body = (out: ProductWriter, sides: Tile["sides"]) => Visit;
  const walkOver = (role: string, [down, across]: (readonly Loop[])[], body: Body): Value => {
    const out = new KernelWriter(`${name}_${role}`, kernel, machine);
    const point = out.origin.atFlat(batch, out.parameter("batch"));
    const sides = [sideOf(out, down, "row"), sideOf(out, across, "column")] as const;
    const [memory, stride] = [out.parameter("memory", pointer("f32")), out.parameter("stride")];
    walk(out, point, { sides, memory, stride }, body(out, sides));
    return addressOf(out.finish());
  };
  const fill = (role: string, value: Expr, own: readonly Loop[], byDepth: boolean): Value =>
    walkOver(role, byDepth ? [own, depth] : [depth, own], (out, sides) => (point, place, row) => {
      out.store(...place, point.stored(value));
      const [loads, { counter }] = [loadsIn([value]), point.place.lanes!];
      const nextTile = point.first(counter).add(sides[1].end).sub(sides[1].start);
      if (!byDepth) prefetchDirect(out, loads, point.at(counter, nextTile));
      else if (role === "left") prefetchNextStrip(out, loads, sides[0], point, row);
    });
  const finish = walkOver("finish", [rows, columns], (out, sides) => (point, place, row) => {
    storeAll(out, stores, point.with({ results: [out.let(read(...place, vector))] }));
    const accesses = [...stores, ...loadsIn(stores.map((store) => store.value))];
    prefetchNextStrip(out, accesses, sides[0], point, row);
  });
  const byDepth = [
    depthPreference(left, depth, rows) >= 0,
    depthPreference(right, depth, columns) > 0,
  ];
  const fills = [fill("left", left, rows, byDepth[0]), fill("right", right, columns, byDepth[1])];
  const lengths = [batch, rows, columns, depth].map((loops) => entry.count(loops));
  const fields = [...fills, finish, ...byDepth.map(Number), ...lengths, kernel.parts];
  const last = depth.at(-1)!;
  const runs = runsOf(left, last.counter);
  if (!runs) return fields;
  const find = walkOver("find", [depth.slice(0, -1), rows], (out) => (point, place) => {
    const start = point.at(last.counter, valueOf(0));
    const found = start.value(runs.offset);
    out.store(...place, splat(runs.mask ? select(start.value(runs.mask), found, -1) : found));
  });
  return [...fields, find, entry.buffer(runs.binding), entry.extent(last)];
}

/** The routine that a launch calls. */
export function lowerToSpans(kernel: Kernel, name: string, machine: Processor): Routine {
  const [out, span] = [name, `${name}_span`].map((each) => new KernelWriter(each, kernel, machine));
  if (isProduct(out)) {
    out.do(call({ name: "RUN_PRODUCT", parameters: [] }, out.launch, ...productFields(out)));
    return out.finish();
  }
  workOf(span).write(span.parameter("first"), span.parameter("end"));
  const { units, cost, segments } = workOf(out);
  const work = [addressOf(span.finish()), units, cost, segments?.[0] ?? 0, segments?.[2] ?? 0];
  out.do(call({ name: "RUN_SPANS", parameters: [] }, out.launch, ...work));
  return out.finish();
}
