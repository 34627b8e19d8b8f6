/** WebAssembly as trees. One formula serves scalars and vectors, and gives both the same bits. */

export const LANES = 4;
export const VECTOR_BYTES = 16;

/** A comparison gives 0 or 1 as an `i32`, and a mask of all bits as an `i32x4`. */
export type Type = "i32" | "f32" | "i32x4" | "f32x4";

export interface Local {
  readonly name: string;
  readonly type: Type;
}

export interface Func {
  /** Unique in its module. */
  readonly name: string;
  readonly parameters: readonly Local[];
  readonly result?: Type;
  readonly locals: readonly Local[];
  /** A function without a body is imported from the host. */
  readonly body?: readonly Instruction[];
}

export interface Immediates {
  readonly local?: Local;
  readonly callee?: Func;
  /** Bytes added to the address of a load or a store. */
  readonly offset?: number;
  /** A constant, a lane, a label, or the lanes of a constant or a shuffle. */
  readonly numbers?: readonly number[];
}

export interface Instruction {
  readonly op: string;
  readonly args: readonly Value[];
  readonly immediates?: Immediates;
  readonly body?: readonly Instruction[];
  readonly otherwise?: readonly Instruction[];
}

/** A number stands for a constant of the other operand's type. */
export type Operand = Value | number;

/** Engines do this arithmetic on constants too, but doing it here keeps the text short. */
const folders: Record<string, (a: number, b: number) => number> = {
  "i32.add": (a, b) => a + b,
  "i32.sub": (a, b) => a - b,
  "i32.mul": Math.imul,
  "i32.shl": (a, b) => a << b,
};

export class Value implements Instruction {
  constructor(
    readonly type: Type,
    readonly op: string,
    readonly args: readonly Value[] = [],
    readonly immediates?: Immediates,
  ) {}

  get isVector(): boolean {
    return this.type.endsWith("x4");
  }

  get isFloat(): boolean {
    return this.type.startsWith("f");
  }

  /** The number in every lane, if it is a constant. */
  get constant(): number | undefined {
    if (this.op.endsWith(".splat")) return this.args[0].constant;
    return this.op.endsWith("32.const") ? this.immediates!.numbers![0] : undefined;
  }

  like(other: Operand): Value {
    return typeof other === "number" ? constant(this.type, other) : other;
  }

  /** The instruction of this name for the value's own type. */
  apply(name: string, ...others: Operand[]): Value {
    const args = [this, ...others.map((other) => this.like(other))];
    const op = `${this.type}.${name}`;
    const known = args.map((arg) => arg.constant).filter((number) => number !== undefined);
    if (op in folders && known.length === 2) return i32(folders[op](known[0], known[1]));
    return new Value(this.type, op, args);
  }

  private retyped(kind: "i" | "f"): Type {
    return `${kind}32${this.isVector ? "x4" : ""}`;
  }

  private compare(name: string, other: Operand): Value {
    const { op, args } = this.apply(name, other);
    return new Value(this.retyped("i"), op, args);
  }

  private bitwise(name: string, other: Operand): Value {
    if (!this.isVector) return this.apply(name, other);
    return new Value(this.type, `v128.${name}`, [this, this.like(other)]);
  }

  add(other: Operand): Value {
    return !this.isFloat && this.like(other).constant === 0 ? this : this.apply("add", other);
  }

  sub(other: Operand): Value {
    return this.apply("sub", other);
  }

  mul(other: Operand): Value {
    if (this.like(other).constant === 1) return this;
    return this.constant === 1 ? this.like(other) : this.apply("mul", other);
  }

  /** Integers are divided as unsigned numbers. */
  div(other: Operand): Value {
    if (this.like(other).constant === 1) return this;
    return this.apply(this.isFloat ? "div" : "div_u", other);
  }

  rem(other: Operand): Value {
    return this.apply("rem_u", other);
  }

  eq(other: Operand): Value {
    return this.compare("eq", other);
  }

  ne(other: Operand): Value {
    return this.compare("ne", other);
  }

  lt(other: Operand): Value {
    return this.compare(this.isFloat ? "lt" : "lt_s", other);
  }

  le(other: Operand): Value {
    return this.compare(this.isFloat ? "le" : "le_s", other);
  }

  gt(other: Operand): Value {
    return this.compare(this.isFloat ? "gt" : "gt_s", other);
  }

  and(other: Operand): Value {
    return this.bitwise("and", other);
  }

  or(other: Operand): Value {
    return this.bitwise("or", other);
  }

  xor(other: Operand): Value {
    return this.bitwise("xor", other);
  }

  not(): Value {
    return new Value(this.type, this.isVector ? "v128.not" : "i32.eqz", [this]);
  }

  shift(name: "shl" | "shr_s" | "shr_u", bits: Operand): Value {
    return this.apply(name, typeof bits === "number" ? i32(bits) : bits);
  }

  /** The same bits as integers or as floats. Vectors need no instruction, so "as" emits none. */
  as(kind: "i" | "f"): Value {
    const type = this.retyped(kind);
    if (type === this.type) return this;
    return new Value(type, this.isVector ? "as" : `${type}.reinterpret_${this.type}`, [this]);
  }

  toFloat(): Value {
    const type = this.retyped("f");
    return new Value(type, `${type}.convert_${this.type}_s`, [this]);
  }

  splat(): Value {
    const type = this.isFloat ? "f32x4" : "i32x4";
    return new Value(type, `${type}.splat`, [this]);
  }

  lane(lane: number): Value {
    const type = this.isFloat ? "f32" : "i32";
    return new Value(type, `${this.type}.extract_lane`, [this], { numbers: [lane] });
  }
}

export function constant(type: Type, value: number): Value {
  const scalar = type.startsWith("f") ? "f32" : "i32";
  const number = scalar === "f32" ? Math.fround(value) : value | 0;
  const one = new Value(scalar, `${scalar}.const`, [], { numbers: [number] });
  return type === scalar ? one : one.splat();
}

export const i32 = (value: Operand): Value =>
  typeof value === "number" ? constant("i32", value) : value;
