import { loadsIn, strideAlong } from "../../../compiler/access.js";
import type { Expr, Kernel, Loop, Store } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import type { Machine } from "../operations.js";
import { KernelWriter, type Point, storedType } from "../points.js";
import { allOf, apply, ceilDiv, max, min, pointer, remainder, type Value } from "../values.js";
import { inVectors } from "./widen.js";

/** A device that runs a kernel as workgroups of threads. */
export interface Workgroups extends Machine {
  /** Whether threads gain by working together through workgroup memory and barriers. */
  readonly sharesMemory: boolean;
  /** The size of a workgroup whose threads work alone. */
  readonly threads: { readonly loop: number; readonly product: number };
  /** How many neighbouring points a thread may take, best first. */
  readonly runLengths: readonly number[];
  /** The side of the square of sums of a thread that multiplies alone. */
  readonly tileSide: number;
  /** A workgroup's tile of a product, the depth that it loads at once, and a thread's rows of 4. */
  readonly slab: { readonly side: number; readonly depth: number; readonly rowsPerThread: 4 | 8 };
  /** How many threads may lie along the features of one segment. */
  readonly segmentWidth: number;
  readonly hasSubgroups: boolean;
}

export interface Grid {
  readonly workgroupSize: number;
  /** A folded dispatch can have more workgroups than this. */
  readonly workgroups: Value;
  /** If present, the kernel runs once, and then again for each halving that brings this to 1. */
  readonly mergedRuns?: Value;
}

/** For choosing a schedule: a count that is bound only at run time is taken to be large. */
export const assumed = (count: Value): number => count.constant ?? Infinity;

/** The smallest power of two that reaches `count`, but at most `limit`. */
export const powerOfTwoFor = (count: number, limit: number): number =>
  Math.min(2 ** Math.ceil(Math.log2(Math.max(count, 1))), limit);

/** Whether runs of `lanes` points are known to fill the last loop exactly. */
export function fillsLastLoop(loops: readonly Loop[], lanes: number): boolean {
  const extent = loops.at(-1)?.extent;
  return lanes === 1 || (extent?.kind === "literal" && extent.value % lanes === 0);
}

/** Whether some load reads neighbouring elements at neighbouring values of the counter. */
export const liesAlong = (values: readonly Expr[], counter?: Expr): boolean =>
  !!counter && loadsIn(values).some(({ offset }) => strideAlong(offset, counter) === "unit");

export const divide = (a: Value, b: Value | number): [quotient: Value, remainder: Value] => [
  a.div(b),
  remainder(a, b),
];

/** Writes what one thread does. */
export class ThreadWriter<K extends Kernel = Kernel> extends KernelWriter<K, Workgroups> {
  readonly group = this.parameter("group");
  readonly thread = this.parameter("thread");
  readonly buffers = this.kernel.bindings.map(({ dtype }, k) =>
    this.parameter(`b${k}`, pointer(storedType(dtype))),
  );

  override buffer(binding: number): Value {
    return this.buffers[binding];
  }

  /** This thread's number in the whole dispatch. Threads from `count` on return. */
  threadBelow(count: Value, workgroupSize: number): [index: Value, grid: Grid] {
    const index = this.let(this.group.mul(workgroupSize).add(this.thread));
    this.returnIf(apply("lessEqual", count, index));
    return [index, { workgroupSize, workgroups: ceilDiv(count, workgroupSize) }];
  }

  /** Runs the stores at neighbouring points, with every load before the first store. */
  storeAt(stores: readonly Store[], points: readonly Point[]): void {
    const guard = "guard" in this.kernel ? this.kernel.guard : undefined;
    if (guard)
      points = points.map((at) => at.with({ inside: allOf(at.place.inside, at.value(guard)) }));
    const isOnlyStore = points.length * stores.length === 1;
    const hold = (value: Value): Value => (isOnlyStore ? value : this.let(value));
    const values = points.map((at) => stores.map(({ value }) => hold(at.stored(value))));
    for (const inside of new Set(points.map(({ place }) => place.inside))) {
      const together = range(points.length).filter((p) => points[p].place.inside === inside);
      this.if(inside, () =>
        stores.forEach(({ binding, offset }, k) => {
          for (const p of together)
            this.store(this.buffer(binding), points[p].value(offset), values[p][k]);
        }),
      );
    }
  }
}

/** Cuts the points of some loops, in row-major order, into runs that one thread unrolls. */
export class Tiling {
  readonly runs: Value;
  /** The loops with the last one counting runs, if those fill it exactly. */
  private readonly ofRuns?: readonly Loop[];

  constructor(
    private readonly out: KernelWriter,
    private readonly loops: readonly Loop[],
    readonly lanes: number,
    /** Whether a run of 4 may load past the end, as far as the vec4 of its first point reaches. */
    private readonly overhangs = false,
  ) {
    const inRuns = ({ counter, extent }: Loop, k: number): Loop =>
      k === loops.length - 1 && extent.kind === "literal"
        ? { counter, extent: { ...extent, value: extent.value / lanes } }
        : { counter, extent };
    this.ofRuns = fillsLastLoop(loops, lanes) ? loops.map(inRuns) : undefined;
    this.runs = this.ofRuns ? out.count(this.ofRuns) : ceilDiv(out.count(loops), lanes);
  }

  /** The points of a run below `runs`. */
  pointsOf(run: Value): Point[] {
    const { out, loops, lanes, ofRuns } = this;
    const point = out.origin.atFlat(ofRuns ?? [], run);
    if (lanes === 1) return [point];
    const [count, { counter }] = [out.count(loops), loops.at(-1)!];
    return range(lanes).map((lane) => {
      if (ofRuns) return point.at(counter, point.value(counter).mul(lanes).add(lane));
      const position = run.mul(lanes).add(lane);
      const clamped = min(position, count.sub(1));
      const inWholeQuad = (offset: Expr, index: Value): Value | undefined => {
        if (strideAlong(offset, counter) !== "unit") return undefined;
        const beyond = index.sub(clamped).add(position);
        return inVectors(beyond)?.component === lane ? beyond : undefined;
      };
      const shortcuts = this.overhangs && loops.length === 1 ? [inWholeQuad] : undefined;
      return point.atFlat(loops, clamped).with({ inside: position.lt(count), shortcuts });
    });
  }

  /** The points of a run that may lie past the end, where threads repeat valid work. */
  clampedPointsOf(run: Value): Point[] {
    const points = this.pointsOf(max(min(run, this.runs.sub(1)), 0));
    return points.map((at) => at.with({ inside: allOf(run.lt(this.runs), at.place.inside) }));
  }
}
