/** Loop kernels as C. Threads share out units: one point of the outer loops, or a run of them. */
import { subexpressions, variablesIn } from "../../compiler/access.js";
import type { Expr, Fold, Loop, LoopKernel } from "../../compiler/loop-ir.js";
import { combinerOf, identityOf as identityValue, isMultipleOf } from "../vector-schedule.js";
import { type Reduction, scheduleVectors, type VectorSchedule } from "../vector-schedule.js";
import { literal, scalarType, spellings, splat, suffixOf, vectorType } from "./c-functions.js";
import { CWriter } from "./c-writer.js";
import { lookAhead } from "./look-ahead.js";

const identityOf = (fold: Fold): string => literal(identityValue(fold), fold.value.dtype);

class LoopPrinter {
  private readonly out: CWriter;
  private readonly direction: VectorSchedule["direction"];
  /** The loops that a unit has one point of, and the one that it has a run of. */
  private readonly outer: readonly Loop[];
  private readonly run?: Loop;
  private readonly copies: number;
  private readonly runLength: number;

  constructor(
    private readonly kernel: LoopKernel,
    private readonly lanes: number,
  ) {
    this.out = new CWriter(kernel.bindings);
    const schedule = scheduleVectors(kernel, lanes);
    this.direction = schedule.direction;
    this.run = schedule.run;
    this.outer = schedule.outer;
    this.copies = schedule.copies;
    this.runLength = schedule.runLength;
  }

  private unitsPerPoint(out: CWriter): string {
    return this.run ? `ceil_div(${out.scalar(this.run.extent)}, ${this.runLength})` : "1";
  }

  private isWhole(loop: Loop, vectors = 1): boolean {
    return isMultipleOf(loop, vectors * this.lanes);
  }

  /** Opens the loops of the fold. With `vectorized`, the innermost one advances by vectors. */
  private foldLoops({ range, inner }: Reduction, vectorized: boolean, body: () => void): void {
    const { out } = this;
    const whole = { counter: range.counter, extent: range.end };
    const open = (depth: number): void => {
      if (depth > inner.length) return body();
      const loop = depth === 0 ? whole : inner[depth - 1];
      const [start, end] = [depth === 0 ? out.scalar(range.start) : "0", out.scalar(loop.extent)];
      const k = out.freshName("k");
      const byVectors = vectorized && depth === inner.length;
      out.block(
        `for (int ${k} = ${start}; ${k} < ${end}; ${k} += ${byVectors ? "LANES" : 1})`,
        () => {
          const remaining = start === "0" && this.isWhole(loop) ? undefined : `${end} - ${k}`;
          if (byVectors) return out.withLanes({ counter: loop.counter, remaining }, k, body);
          out.define(loop.counter, k);
          open(depth + 1);
        },
      );
    };
    open(0);
  }

  private accumulate(fold: Fold, sum: string, copy: number, mask?: string): void {
    const { out } = this;
    const { value } = fold;
    const isProduct = value.kind === "call" && value.fn === "mul" && value.dtype === "f32";
    const next =
      fold.reducer === "sum" && isProduct
        ? `multiply_add(${value.args.map((arg) => out.vector(arg, copy)).join(", ")}, ${sum})`
        : spellings[combinerOf(fold)].vector([sum, out.vector(value, copy)], value.dtype);
    out.line(
      `${sum} = ${mask ? `select_${suffixOf(value.dtype)}(${mask}, ${next}, ${sum})` : next};`,
    );
  }

  /** Makes the folds' results available to the stores. A fold over nothing gives 0. */
  private defineResults(
    reduction: Reduction,
    values: readonly string[],
    areVectors: boolean,
  ): void {
    const { out } = this;
    const { range, inner, folds } = reduction;
    for (const expr of subexpressions(this.kernel.stores.map((store) => store.value))) {
      if (expr.kind !== "result") continue;
      let code = values[expr.slot];
      if (folds[expr.slot].reducer !== "sum") {
        const steps = `(${out.scalar(range.end)} - ${out.scalar(range.start)}) * ${out.points(inner)}`;
        code = `${steps} > 0 ? ${code} : ${areVectors ? splat("0", expr.dtype) : "0"}`;
      }
      out.define(expr, code, areVectors);
    }
  }

  private printPoint(): void {
    const { out, kernel } = this;
    const { reduction } = kernel;
    if (!reduction) return out.storeAll(kernel.stores);
    const vectorized = this.direction === "fold";
    const sums = reduction.folds.map((fold) => {
      const [name, { dtype }] = [out.freshName("sum"), fold.value];
      if (vectorized) out.line(`${vectorType(dtype)} ${name} = ${splat(identityOf(fold), dtype)};`);
      else out.line(`${scalarType(dtype)} ${name} = ${identityOf(fold)};`);
      return name;
    });
    this.foldLoops(reduction, vectorized, () => {
      for (const [k, fold] of reduction.folds.entries()) {
        const combine = (value: string): string =>
          spellings[combinerOf(fold)].scalar!([sums[k], value], fold.value.dtype);
        if (vectorized) this.accumulate(fold, sums[k], 0, out.activeLanes());
        else out.line(`${sums[k]} = ${combine(out.scalar(fold.value))};`);
      }
    });
    for (const [k, fold] of vectorized ? reduction.folds.entries() : []) {
      out.line(`ACROSS_LANES(${combinerOf(fold)}_${suffixOf(fold.value.dtype)}, ${sums[k]});`);
    }
    const totals = sums.map((sum) => (vectorized ? `${sum}[0]` : sum));
    this.defineResults(reduction, totals, false);
    out.storeAll(kernel.stores);
  }

  private lookAhead(run: Loop, { range, folds }: Reduction, starts: number): void {
    const { out, copies } = this;
    const last = `${out.buffer(starts)}[${out.scalar(this.outer[0].extent)}] - 1`;
    const [position, variable] = [range.counter, out.scalar(range.counter)];
    const values = folds.map((fold) => fold.value);
    lookAhead(out, values, { position, variable, last, lane: run.counter, copies });
  }

  /** Runs the folds for a whole run at once, and gives the arrays of vectors that hold them. */
  private foldRun(run: Loop, reduction: Reduction): string[] {
    const { out } = this;
    const copies = [...Array(this.copies).keys()];
    const sums = reduction.folds.map(() => copies.map(() => out.freshName("sum")));
    const arrays = reduction.folds.map((fold, k) => {
      const { dtype } = fold.value;
      const starts = sums[k].map((sum) => `${sum} = ${splat(identityOf(fold), dtype)}`);
      out.line(`${vectorType(dtype)} ${starts.join(", ")};`);
      return out.freshName("sums");
    });
    const remaining = this.isWhole(run, this.copies) ? undefined : "stop - begin";
    out.block("", () =>
      out.withLanes({ counter: run.counter, remaining }, "begin", () =>
        this.foldLoops(reduction, false, () => {
          if (reduction.starts !== undefined) this.lookAhead(run, reduction, reduction.starts);
          for (const copy of copies) {
            reduction.folds.forEach((fold, k) => this.accumulate(fold, sums[k][copy], copy));
          }
        }),
      ),
    );
    for (const [k, fold] of reduction.folds.entries()) {
      out.line(`const ${vectorType(fold.value.dtype)} ${arrays[k]}[] = {${sums[k].join(", ")}};`);
    }
    return arrays;
  }

  private printRun(run: Loop): void {
    const { out, kernel } = this;
    const { reduction } = kernel;
    out.line(`const int begin = unit % per_point * ${this.runLength};`);
    out.line(`const int stop = smaller(begin + ${this.runLength}L, ${out.scalar(run.extent)});`);
    const arrays = reduction ? this.foldRun(run, reduction) : [];
    const remaining = this.isWhole(run) ? undefined : "stop - j";
    out.block("for (int j = begin, copy = 0; j < stop; j += LANES, copy++)", () =>
      out.withLanes({ counter: run.counter, remaining }, "j", () => {
        const results = arrays.map((array) => `${array}[copy]`);
        if (reduction) this.defineResults(reduction, results, true);
        out.storeAll(kernel.stores);
      }),
    );
  }

  private printSpan(name: string): string {
    const { out } = this;
    out.line(`const unsigned per_point = ${this.unitsPerPoint(out)};`);
    out.block("for (unsigned unit = first; unit < end; unit++)", () => {
      out.defineFromFlat(this.outer, "unit / per_point");
      if (this.run) this.printRun(this.run);
      else this.printPoint();
    });
    return out.finish(
      `static void ${name}(const Call *call, const void *none, long first, long end)`,
    );
  }

  /** C for the steps of all folds together, taking one for each segment. */
  private foldSteps(out: CWriter, { range, inner, starts }: Reduction): string {
    if (starts !== undefined) return "1";
    const [first] = this.kernel.loops;
    const isPart = variablesIn(range.end).size > 0;
    if (isPart) out.define(first.counter, "0");
    return `${out.scalar(range.end)} * ${out.points(inner)}`;
  }

  print(name: string): string {
    const { loops, reduction, stores } = this.kernel;
    const out = new CWriter(this.kernel.bindings);
    const values: readonly Expr[] = (reduction?.folds ?? stores).map(({ value }) => value);
    const instructions =
      subexpressions(values).length / (this.direction === "none" ? 1 : this.lanes);
    const steps = reduction ? this.foldSteps(out, reduction) : "1";
    const cost = `${literal(instructions, "f32")} * ${out.points(loops)} * ${steps}`;
    const perPoint = this.unitsPerPoint(out);
    const segments =
      reduction?.starts === undefined
        ? "0, 0"
        : `${out.buffer(reduction.starts)}, ${out.points(this.outer.slice(1))} * ${perPoint}`;
    out.line(`const Work work = {${out.points(this.outer)} * ${perPoint}, ${cost}, ${segments}};`);
    out.line(`call->runtime->spread(call, ${name}_span, 0, work);`);
    return `${this.printSpan(`${name}_span`)}\n\n${out.finish(`void ${name}(const Call *call)`)}`;
  }
}

export const printLoopKernel = (kernel: LoopKernel, name: string, lanes: number): string =>
  new LoopPrinter(kernel, lanes).print(name);
