import { strideAlong, variablesIn } from "../../../compiler/access.js";
import type { Expr, Kernel, Loop, Store } from "../../../compiler/loop-ir.js";
import { range } from "../../../ir/axis.js";
import type { DType } from "../../../ir/scalar-functions.js";
import { FunctionWriter } from "../assembler/function-writer.js";
import { element, laneNumbers, load, loadLanes, select } from "../assembler/instructions.js";
import { store, storeLane } from "../assembler/instructions.js";
import { constant, i32, type Instruction, LANES, type Type } from "../assembler/value.js";
import { type Value, VECTOR_BYTES } from "../assembler/value.js";
import { boolAsNumber, formulas } from "./functions.js";

/** A counter that advances by whole vectors. */
export interface Lanes {
  readonly counter: Expr;
  /** How many elements remain from the counter on; absent if every vector is full. */
  readonly remaining?: Value;
}

/** An expression as a scalar, as that scalar in every lane, or in one copy of an unrolled body. */
type Form = "scalar" | "splat" | number;

interface Scope {
  /** Counters and results that this block gives a value. */
  readonly variables: Set<Expr>;
  readonly values: Map<Form, Map<Expr, Value>>;
}

export const scalarType = (dtype: DType): Type => (dtype === "f32" ? "f32" : "i32");
export const vectorType = (dtype: DType): Type => (dtype === "f32" ? "f32x4" : "i32x4");

const dependsOn = (expr: Expr, variables: ReadonlySet<Expr>): boolean =>
  [...variablesIn(expr)].some((variable) => variables.has(variable));

/**
 * Writes a function whose first parameter is the call: the address of the kernel's buffers and
 * sizes. Each expression goes into the outermost block that it can.
 */
export class KernelWriter extends FunctionWriter {
  readonly call = this.parameter("call");
  private readonly scopes = new Map<Instruction[], Scope>();
  private readonly buffers = new Map<number, Value>();
  private readonly vectorVariables = new Set<Expr>();
  private lanes?: Lanes;

  constructor(
    name: string,
    private readonly kernel: Kernel,
  ) {
    super(name);
  }

  buffer(binding: number): Value {
    if (!this.buffers.has(binding)) {
      const address = load("i32", this.call, 4 * binding);
      this.buffers.set(binding, this.let(`buffer${binding}`, address, this.blocks[0]));
    }
    return this.buffers.get(binding)!;
  }

  size(slot: number): Value {
    return load("i32", this.call, 4 * (this.kernel.bindings.length + slot));
  }

  private valuesIn(block: Instruction[], form: Form): Map<Expr, Value> {
    if (!this.scopes.has(block))
      this.scopes.set(block, { variables: new Set(), values: new Map() });
    const { values } = this.scopes.get(block)!;
    if (!values.has(form)) values.set(form, new Map());
    return values.get(form)!;
  }

  /** Gives a counter or a result its value in the current block. */
  define(variable: Expr, value: Value): void {
    const block = this.blocks.at(-1)!;
    const local = value.op === "local.get" ? value : this.let(variable.kind, value);
    this.valuesIn(block, value.isVector ? 0 : "scalar").set(variable, local);
    this.scopes.get(block)!.variables.add(variable);
    if (value.isVector) this.vectorVariables.add(variable);
  }

  /** Defines the counters of `loops` from their row-major position. */
  defineFromFlat(loops: readonly Loop[], flat: Value): void {
    if (loops.length <= 1) return loops.forEach(({ counter }) => this.define(counter, flat));
    const { counter, extent } = loops.at(-1)!;
    const higher = this.let("higher", flat.div(this.scalar(extent)));
    this.define(counter, flat.sub(higher.mul(this.scalar(extent))));
    this.defineFromFlat(loops.slice(0, -1), higher);
  }

  /** Inside `write`, the counter stands for one vector of positions, or several in a row. */
  withLanes(lanes: Lanes, first: Value, write: () => void): void {
    this.define(lanes.counter, first);
    this.lanes = lanes;
    this.vectorVariables.add(lanes.counter);
    write();
    this.vectorVariables.delete(lanes.counter);
    this.lanes = undefined;
  }

  private named(expr: Expr, form: Form, compute: () => Value): Value {
    const defines = (block: Instruction[]): boolean =>
      this.scopes.has(block) && dependsOn(expr, this.scopes.get(block)!.variables);
    const home = this.blocks.findLast(defines) ?? this.blocks[0];
    const values = this.valuesIn(home, form);
    const name = expr.kind === "call" ? expr.fn : expr.kind;
    if (!values.has(expr)) values.set(expr, this.let(name, compute(), home));
    return values.get(expr)!;
  }

  /** The value at the first lane. */
  scalar(expr: Expr): Value {
    if (expr.kind === "literal") return constant(scalarType(expr.dtype), expr.value);
    return this.named(expr, "scalar", () => {
      if (expr.kind === "size") return this.size(expr.slot);
      const args = expr.args.map((arg) => this.scalar(arg));
      if (expr.kind === "call") return formulas[expr.fn](args, expr.args.at(-1)!.dtype);
      if (expr.kind !== "load") throw new Error(`A ${expr.kind} is used outside its loop.`);
      const [offset, guard] = args;
      const guarded = (value: Value): Value => (guard ? select(guard, value, 0) : value);
      const address = element(this.buffer(expr.binding), guarded(offset));
      return guarded(load(scalarType(expr.dtype), address));
    });
  }

  /** The mask of lanes that lie inside the loop, unless all do. */
  activeLanes(copy = 0): Value | undefined {
    return this.lanes?.remaining?.splat().gt(laneNumbers(copy * LANES));
  }

  /** The values of vector number `copy`, counted from the lane counter. */
  vector(expr: Expr, copy = 0): Value {
    if (!dependsOn(expr, this.vectorVariables)) {
      const scalar = this.scalar(expr);
      const spread = (expr.dtype === "bool" ? i32(0).sub(scalar) : scalar).splat();
      return expr.kind === "literal" ? spread : this.named(expr, "splat", () => spread);
    }
    return this.named(expr, copy, () => {
      if (expr.kind === "load") return this.vectorLoad(expr, copy);
      if (expr.kind !== "call") return laneNumbers(copy * LANES).add(this.scalar(expr).splat());
      const args = expr.args.map((arg) => this.vector(arg, copy));
      return formulas[expr.fn](args, expr.args.at(-1)!.dtype);
    });
  }

  private isContiguous(offset: Expr): boolean {
    return strideAlong(offset, this.lanes!.counter) === "unit";
  }

  /** A contiguous load may run past the end of a tensor: every buffer has spare bytes behind it. */
  private vectorLoad({ binding, dtype, args }: Expr & { kind: "load" }, copy: number): Value {
    const [offset, guard] = args;
    const [type, buffer] = [vectorType(dtype), this.buffer(binding)];
    const allowed = guard && this.vector(guard, copy);
    let bits: Value;
    if (this.isContiguous(offset) && !(guard && dependsOn(guard, this.vectorVariables))) {
      const first = guard
        ? select(this.scalar(guard), this.scalar(offset), 0)
        : this.scalar(offset);
      bits = load(type, element(buffer, first), copy * VECTOR_BYTES);
    } else {
      const masks = [this.activeLanes(copy), allowed].filter((mask) => mask !== undefined);
      const offsets = masks.reduce((at, mask) => at.and(mask), this.vector(offset, copy));
      const addresses = range(LANES).map((lane) => element(buffer, offsets.lane(lane)));
      bits = loadLanes(type, addresses);
    }
    if (allowed) bits = bits.and(allowed);
    return dtype === "bool" ? bits.ne(0) : bits;
  }

  /** Computes all values before the first store, since a store may overwrite an input. */
  storeAll(stores: readonly Store[]): void {
    const { lanes } = this;
    const targets = stores.map(({ binding, offset, value: expr }) => {
      const value = lanes ? this.vector(expr) : this.scalar(expr);
      const at = !lanes || this.isContiguous(offset) ? this.scalar(offset) : this.vector(offset);
      const bits = expr.dtype === "bool" ? boolAsNumber(value) : value;
      return { buffer: this.buffer(binding), at, bits };
    });
    const oneLane = ({ buffer, at, bits }: (typeof targets)[number], lane: number): void => {
      const address = element(buffer, at.isVector ? at.lane(lane) : at);
      this.emit(storeLane(address, bits, lane, at.isVector ? 0 : 4 * lane));
    };
    const whole = (): void => {
      for (const target of targets) {
        if (target.at.isVector) range(LANES).forEach((lane) => oneLane(target, lane));
        else this.emit(store(element(target.buffer, target.at), target.bits));
      }
    };
    const remaining = lanes?.remaining;
    if (!remaining) return whole();
    const partFrom = (lane: number): void => {
      targets.forEach((target) => oneLane(target, lane));
      if (lane < LANES - 2) this.if(remaining.gt(lane + 1), () => partFrom(lane + 1));
    };
    this.if(remaining.gt(LANES - 1), whole, () => partFrom(0));
  }

  /** The number of points in a group of loops. */
  points(loops: readonly Loop[]): Value {
    return loops.reduce((count, { extent }) => count.mul(this.scalar(extent)), i32(1));
  }
}
