import { type Access, loadsIn, strideAlong, variablesIn } from "../../compiler/access.js";
import type { Binding, Expr, Loop, Store } from "../../compiler/loop-ir.js";
import { literal, scalarType, spellings, splat, vectorType } from "./c-functions.js";

/** A counter that advances by whole vectors. */
export interface Lanes {
  readonly counter: Expr;
  /** C for how many elements remain from the counter on; absent if every vector is full. */
  readonly remaining?: string;
}

interface Scope {
  readonly lines: string[];
  /** Counters and results that this scope gives a value. */
  readonly variables: Set<Expr>;
  /** The C names of what it has computed, for each copy of the body; scalars are under -1. */
  readonly names: Map<number, Map<Expr, string>>;
}

const SCALAR = -1;
const newScope = (): Scope => ({ lines: [], variables: new Set(), names: new Map() });

function overlap(a: ReadonlySet<Expr>, b: ReadonlySet<Expr>): boolean {
  for (const variable of a) if (b.has(variable)) return true;
  return false;
}

/** Writes the body of one C function. Each expression goes into the outermost loop that it can. */
export class CWriter {
  private readonly scopes: Scope[] = [newScope()];
  private readonly vectorVariables = new Set<Expr>();
  private readonly usedBindings = new Set<number>();
  private lanes?: Lanes;
  private nextName = 0;

  constructor(private readonly bindings: readonly Binding[]) {}

  line(text: string): void {
    this.scopes.at(-1)!.lines.push(text);
  }

  freshName(prefix: string): string {
    return `${prefix}${this.nextName++}`;
  }

  block(header: string, body: () => void): void {
    const scope = newScope();
    this.scopes.push(scope);
    body();
    this.scopes.pop();
    for (const line of [`${header} {`.trimStart(), ...scope.lines.map((text) => `  ${text}`), "}"])
      this.line(line);
  }

  /** Gives a counter or a result its value in the current scope. */
  define(variable: Expr, code: string, isVector = false): void {
    const scope = this.scopes.at(-1)!;
    scope.variables.add(variable);
    if (isVector) this.vectorVariables.add(variable);
    this.declare(scope, variable, isVector ? 0 : SCALAR, code);
  }

  /** Defines the counters of `loops` from their row-major position. */
  defineFromFlat(loops: readonly Loop[], flat: string): void {
    for (const [k, { counter, extent }] of [...loops.entries()].reverse()) {
      this.define(counter, k === 0 ? flat : `${flat} % ${this.scalar(extent)}`);
      flat = `${flat} / ${this.scalar(extent)}`;
    }
  }

  /** Inside `body`, the counter stands for one vector of positions, or several in a row. */
  withLanes(lanes: Lanes, first: string, body: () => void): void {
    this.define(lanes.counter, first);
    this.lanes = lanes;
    this.vectorVariables.add(lanes.counter);
    body();
    this.vectorVariables.delete(lanes.counter);
    this.lanes = undefined;
  }

  buffer(binding: number): string {
    this.usedBindings.add(binding);
    return `b${binding}`;
  }

  private homeOf(expr: Expr): Scope {
    const variables = variablesIn(expr);
    return this.scopes.findLast((scope) => overlap(variables, scope.variables)) ?? this.scopes[0];
  }

  private declare(scope: Scope, expr: Expr, copy: number, code: string): string {
    const name = this.freshName(expr.kind === "counter" ? "i" : copy === SCALAR ? "s" : "v");
    const type = copy === SCALAR ? scalarType(expr.dtype) : vectorType(expr.dtype);
    scope.lines.push(`const ${type} ${name} = ${code};`);
    if (!scope.names.has(copy)) scope.names.set(copy, new Map());
    scope.names.get(copy)!.set(expr, name);
    return name;
  }

  private named(expr: Expr, copy: number, code: () => string): string {
    const home = this.homeOf(expr);
    return home.names.get(copy)?.get(expr) ?? this.declare(home, expr, copy, code());
  }

  private varies(expr: Expr): boolean {
    return overlap(variablesIn(expr), this.vectorVariables);
  }

  /** The value at the first lane. */
  scalar(expr: Expr): string {
    if (expr.kind === "literal") return literal(expr.value, expr.dtype);
    return this.named(expr, SCALAR, () => {
      if (expr.kind === "size") return `call->sizes[${expr.slot}]`;
      const args = expr.args.map((arg) => this.scalar(arg));
      if (expr.kind === "load") {
        const element = `${this.buffer(expr.binding)}[${args[0]}]`;
        return args[1] ? `${args[1]} ? ${element} : 0` : element;
      }
      if (expr.kind !== "call") throw new Error(`A ${expr.kind} is used outside its loop.`);
      const { scalar, vector } = spellings[expr.fn];
      const { dtype } = expr.args.at(-1)!;
      if (scalar) return scalar(args, dtype);
      const spread = args.map((arg, k) => splat(arg, expr.args[k].dtype));
      return `(${vector(spread, dtype)})[0]`;
    });
  }

  /** The mask of lanes that lie inside the loop, unless all do. */
  activeLanes(copy = 0): string | undefined {
    const remaining = this.lanes?.remaining;
    return remaining && `first_lanes(${remaining}${copy > 0 ? ` - ${copy} * LANES` : ""})`;
  }

  /** The values of vector number `copy`, counted from the lane counter. */
  vector(expr: Expr, copy = 0): string {
    if (!this.varies(expr)) return splat(this.scalar(expr), expr.dtype);
    const shift = copy > 0 ? ` + ${copy} * LANES` : "";
    return this.named(expr, copy, () => {
      if (expr.kind === "load") return this.vectorLoad(expr, copy, shift);
      if (expr.kind !== "call") return `lane_numbers() + ${this.scalar(expr)}${shift}`;
      const args = expr.args.map((arg) => this.vector(arg, copy));
      return spellings[expr.fn].vector(args, expr.args.at(-1)!.dtype);
    });
  }

  private vectorLoad(expr: Expr & { kind: "load" }, copy: number, shift: string): string {
    const [offset, guard] = expr.args;
    const buffer = this.buffer(expr.binding);
    const masks = [this.activeLanes(copy), guard && this.vector(guard, copy)];
    const mask = masks.filter((each) => each).join(" & ") || "splat_i32(-1)";
    const bits =
      strideAlong(offset, this.lanes!.counter) !== "unit"
        ? `gather(${buffer}, ${this.vector(offset, copy)}, ${mask})`
        : guard
          ? `load_where(${buffer}, ${this.scalar(offset)}${shift}, ${mask})`
          : `load(${buffer} + ${this.scalar(offset)}${shift})`;
    return { f32: `(vf)${bits}`, i32: bits, bool: `-${bits}` }[expr.dtype];
  }

  /** Computes all values before the first store, since a store may overwrite an input. */
  storeAll(stores: readonly Store[]): void {
    const { lanes } = this;
    const values = stores.map(({ value }) => (lanes ? this.vector(value) : this.scalar(value)));
    const count = lanes?.remaining ? `smaller(${lanes.remaining}, LANES)` : "LANES";
    for (const [k, { binding, offset, value }] of stores.entries()) {
      const buffer = this.buffer(binding);
      const bits = value.dtype === "bool" ? `-${values[k]}` : `(vi)${values[k]}`;
      if (!lanes) this.line(`${buffer}[${this.scalar(offset)}] = ${values[k]};`);
      else if (strideAlong(offset, lanes.counter) !== "unit") {
        this.line(`scatter(${buffer}, ${this.vector(offset)}, ${bits}, ${count});`);
      } else if (lanes.remaining) {
        this.line(`store_first(${buffer} + ${this.scalar(offset)}, ${bits}, ${count});`);
      } else this.line(`store(${buffer} + ${this.scalar(offset)}, ${bits});`);
    }
  }

  /**
   * Prefetches those accesses that are contiguous and need no load to find, `shift` elements on, at
   * the point that `move` defines. That point need not exist: a prefetch never faults.
   */
  prefetch(accesses: readonly Access[], move?: () => void, shift = ""): void {
    const direct = accesses.filter(
      ({ offset }) =>
        strideAlong(offset, this.lanes!.counter) === "unit" && loadsIn([offset]).length === 0,
    );
    if (direct.length === 0) return;
    this.block("", () => {
      move?.();
      for (const { binding, offset } of direct) {
        const address = `${this.buffer(binding)} + ${this.scalar(offset)}${shift}`;
        this.line(`__builtin_prefetch(${address}, ${Number(this.bindings[binding].written)});`);
      }
    });
  }

  /** C for the number of points in a group of loops. */
  points(loops: readonly Loop[]): string {
    return ["1L", ...loops.map(({ extent }) => this.scalar(extent))].join(" * ");
  }

  finish(signature: string): string {
    const pointers = [...this.usedBindings]
      .sort((a, b) => a - b)
      .map((binding) => {
        const { dtype, written } = this.bindings[binding];
        return `${written ? "" : "const "}${scalarType(dtype)} *b${binding} = call->buffers[${binding}];`;
      });
    const body = [...pointers, ...this.scopes[0].lines].map((line) => `  ${line}`);
    return [`${signature} {`, ...body, "}"].join("\n");
  }
}
