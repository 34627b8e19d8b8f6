/** Writes the expressions of a loop or product kernel at given points of its loops. */
import type { Expr, LoopKernel, ProductKernel } from "../../../compiler/loop-ir.js";
import type { ScalarFunction } from "../../../ir/scalar-functions.js";
import { Code } from "./code.js";
import { operandsFirst } from "./expressions.js";
import { type Formula, sizeSlot } from "./formula.js";
import { Linear } from "./linear.js";
import { moduleText } from "./module.js";
import { literalText, scalarPrinters } from "./scalars.js";
import type { Shader } from "./shader.js";
import { Storage } from "./storage.js";
import { tidy } from "./tidy.js";

export interface Point {
  readonly counters: ReadonlyMap<Expr, Linear>;
  /** False at a point that only fills up a tile. Its counters are valid, but it stores nothing. */
  readonly inside?: string;
  readonly results?: readonly string[];
}

export function joinPoints(...points: readonly Point[]): Point {
  const conditions = points.flatMap((point) => point.inside ?? []);
  return {
    counters: new Map(points.flatMap((point) => [...point.counters])),
    inside: conditions.length > 0 ? conditions.join(" & ") : undefined,
  };
}

/** An i32 is a Linear; anything else is a name or a literal. */
type Value = Linear | string;

export class Writer {
  readonly code = new Code();
  readonly storage: Storage;

  constructor(
    private readonly kernel: LoopKernel | ProductKernel,
    vectors: ReadonlySet<number>,
  ) {
    this.storage = new Storage(this.code, vectors);
  }

  valuesAt(roots: readonly Expr[], point: Point): string[] {
    return this.evaluate(roots, point).map((value) => this.text(value));
  }

  integersAt(roots: readonly Expr[], point: Point): Linear[] {
    return this.evaluate(roots, point).map((value) => Linear.of(value));
  }

  /** Runs the kernel's stores at neighbouring points, with every load before the first store. */
  storeAt(points: readonly Point[]): void {
    const { stores } = this.kernel;
    const roots = stores.flatMap(({ offset, value }) => [offset, value]);
    const evaluated = points.map((point) => {
      const values = this.evaluate(roots, point);
      const elements = stores.map(({ value }, k) => {
        const text = this.text(values[2 * k + 1]);
        const stored = value.dtype === "bool" ? `i32(${text})` : text;
        return { offset: Linear.of(values[2 * k]), value: stored };
      });
      return { inside: point.inside, elements };
    });
    for (const inside of new Set(points.map((point) => point.inside))) {
      const together = evaluated.filter((point) => point.inside === inside);
      this.code.when([inside], () => {
        for (const [k, { binding }] of stores.entries()) {
          const elements = together.map((point) => point.elements[k]);
          this.storage.store(binding, elements);
        }
      });
    }
  }

  private text(value: Value): string {
    return typeof value === "string" ? value : this.code.integer(value);
  }

  private evaluate(roots: readonly Expr[], point: Point): Value[] {
    const values = new Map<Expr, Value>();
    for (const expr of operandsFirst(roots)) {
      const args = expr.args.map((arg) => values.get(arg)!);
      const value = this.valueOf(expr, args, point);
      values.set(expr, expr.dtype === "i32" ? Linear.of(value) : value);
    }
    return roots.map((root) => values.get(root)!);
  }

  private valueOf(expr: Expr, args: readonly Value[], point: Point): Value {
    switch (expr.kind) {
      case "literal":
        return expr.dtype === "i32" ? Linear.of(expr.value) : literalText(expr.value, expr.dtype);
      case "size":
        return this.code.count(sizeSlot(expr.slot));
      case "counter":
        return point.counters.get(expr)!;
      case "result":
        return point.results![expr.slot];
      case "load":
        return this.load(expr, args);
      case "call":
        return this.linearCall(expr.fn, args) ?? this.call(expr, args);
    }
  }

  private load({ binding, dtype }: Expr & { kind: "load" }, args: readonly Value[]): string {
    const guard = args.length > 1 ? this.text(args[1]) : undefined;
    const word = this.storage.load(binding, Linear.of(args[0]), guard);
    const value = dtype === "bool" ? this.code.value(`${word} != 0i`) : word;
    return guard ? this.code.value(`select(${literalText(0, dtype)}, ${value}, ${guard})`) : value;
  }

  private linearCall(fn: ScalarFunction, [a, b]: readonly Value[]): Linear | undefined {
    if (!(a instanceof Linear)) return undefined;
    if (fn === "neg") return a.times(-1);
    if (fn === "add") return a.plus(b);
    if (fn === "sub") return a.minus(Linear.of(b));
    return fn === "mul" ? this.code.multiply(a, Linear.of(b)) : undefined;
  }

  private call({ fn, args: operands }: Expr & { kind: "call" }, args: readonly Value[]): string {
    const texts = args.map((arg) => this.text(arg));
    // Overflow in a constant expression, or a constant divisor of 0, is an error when the shader
    // is compiled. A named value is not a constant.
    const isConstant = texts.every((text) => !/^v\d+$/.test(text));
    const last = texts.length - 1;
    if (isConstant || texts[last] === "0i") texts[last] = this.code.value(texts[last]);
    return this.code.value(scalarPrinters[fn](texts, operands[0].dtype));
  }
}

export interface Grid {
  readonly workgroupSize: number;
  readonly workgroups: Formula;
}

/** Calls `write` twice: the first time shows which bindings can be read and written as vec4. */
export function writeShader(
  kernel: LoopKernel | ProductKernel,
  write: (writer: Writer) => Grid,
): Shader {
  const trial = new Writer(kernel, new Set());
  write(trial);
  const vectors = trial.storage.vectorCandidates();
  const writer = new Writer(kernel, vectors);
  const { workgroupSize, workgroups } = write(writer);
  const bindings = kernel.bindings.map(({ dtype, written }, k) => {
    const word = dtype === "f32" ? "f32" : "i32";
    return { element: vectors.has(k) ? `vec4<${word}>` : word, written };
  });
  const source = moduleText({
    bindings,
    sizeCount: kernel.sizeCount,
    workgroupSize,
    declarations: [...writer.code.declarations],
    body: tidy(writer.code.lines),
  });
  return { source, written: bindings.map((binding) => binding.written), workgroups };
}
