/** Leaves: the tensors whose values live in a session. */
import { axis, type Axis, sameAxes } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import type { HostTensor } from "../ir/host-tensor.js";
import { type Node, type TensorType, typeText } from "../ir/node.js";
import { type Initializer, type Leaf, zeroInitializer } from "../ir/operations.js";
import { fail } from "../ir/origin.js";
import type { SizeBindings } from "../ir/size.js";
import { checkedAxes, described } from "./checks.js";
import { type Data, toHostTensor } from "./host-data.js";
import { note } from "./mistakes/notebook.js";
import { warnUnknown } from "./mistakes/unknown-options.js";
import { nodeOf, Tensor } from "./tensor.js";
import type { AxesOf, DType, Into, Names } from "./types.js";

/** New contents for a variable, to be given to a session. */
export interface Assignment {
  readonly variable: AnyVariable;
  readonly value: HostTensor;
  /** @internal Lengths of data axes that the value's shape does not show, such as an index's target. */
  readonly sizes?: SizeBindings;
}

/** The expression for a variable's value after a run. */
export interface Update {
  readonly variable: AnyVariable;
  readonly next: Tensor<Names, DType>;
}

export type AnyVariable = Variable<Names, DType>;

/** Lengths of data axes, by name. */
export type Lengths = Readonly<Record<string, number>>;

export function sizesOf(lengths: Lengths): SizeBindings {
  for (const [name, length] of Object.entries(lengths)) {
    if (Number.isInteger(length) && length >= 0) continue;
    fail(
      "lengths",
      `that of ${described(name)} must be a whole number, 0 or more, but is ${described(length)}`,
    );
  }
  return new Map(Object.entries(lengths));
}

/** A tensor whose value lives in a session: data, an input, a parameter or state. */
export class Variable<out A extends Names = Names, out D extends DType = "f32"> extends Tensor<
  A,
  D
> {
  /** @internal */
  declare readonly node: Node<"leaf">;

  /** @internal */
  get role(): Leaf["role"] {
    return this.node.op.leaf.role;
  }

  /** Pairs this variable with data, for `session.set` or a run. */
  assign(data: Data, lengths: Lengths = {}): Assignment {
    const value = toHostTensor(this.node.op.leaf.label, data, this.node);
    note("written", this.node);
    return { variable: this, value, sizes: sizesOf(lengths) };
  }

  /** Pairs this variable with its next value, for the `updates` of a program. */
  becomes<Own extends Names, T extends DType>(
    this: Variable<Own, T>,
    next: Tensor<NoInfer<Own>, NoInfer<T>>,
  ): Update {
    const { axes, dtype, into } = nodeOf("becomes", next);
    const keepsRange = !this.node.into || into === this.node.into;
    if (!sameAxes(axes, this.node.axes) || dtype !== this.dtype || !keepsRange) {
      fail("becomes", `the variable is ${typeText(this.node)}, but its next value is ${next}`);
    }
    note("written", this.node);
    return { variable: this, next };
  }
}

function checkedType(operation: string, type: TensorType): TensorType {
  checkedAxes(operation, type.axes);
  if (type.into !== undefined) checkedAxes(operation, [type.into]);
  if (["f32", "i32", "bool"].includes(type.dtype)) return type;
  return fail(operation, `the dtype must be "f32", "i32" or "bool", not ${described(type.dtype)}`);
}

/** Messages start with the label, so data that was passed in its place must not become one. */
const labelOf = (label: string): string => (typeof label === "object" ? described(label) : label);

const variable = <A extends Names, D extends DType>(leaf: Leaf, type: TensorType): Variable<A, D> =>
  new Variable(ir.leaf(leaf, checkedType(leaf.label, type)));

export interface DataOptions<D extends DType = "f32"> {
  readonly dtype?: D;
  /** What messages call the tensor. */
  readonly label?: string;
  /** Lengths of data axes that the data's shape does not show. */
  readonly lengths?: Lengths;
}

/** Axes, where a bare name stands for a fixed axis as long as the data. */
type AxesOrNames<A extends Names> = { readonly [K in keyof A]: Axis<A[K]> | A[K] };

function dataLeaf<A extends Names, D extends DType>(
  data: Data,
  given: readonly (Axis | string)[],
  { dtype, label: name = "tensor", lengths = {} }: DataOptions<DType>,
  into?: Axis,
): Variable<A, D> {
  const label = labelOf(name);
  if (!Array.isArray(given)) fail(label, 'name the axes, as in tensor([1, 2], ["i"]); [] for none');
  const open = given.map((each) => (typeof each === "string" ? axis(each) : each));
  const type = checkedType(label, { dtype: dtype ?? "f32", axes: open, into });
  const value = toHostTensor(label, data, type);
  const axes = given.map((each, k) =>
    typeof each === "string" ? axis(each, value.shape[k]) : each,
  );
  const sizes = sizesOf(lengths);
  return variable({ role: "data", label, value, sizes }, { ...type, axes });
}

/** A tensor that holds data: nested arrays, a flat array or a `HostTensor`. */
export function tensor<const A extends Names, D extends DType = "f32">(
  data: Data,
  axes: readonly [...AxesOrNames<A>],
  options: DataOptions<D> = {},
): Variable<A, NoInfer<D>> {
  warnUnknown("tensor", options, ["dtype", "label", "lengths"]);
  return dataLeaf(data, axes, options);
}

/** A number that is data rather than part of the code, so that changing it compiles nothing. */
export const scalar = (value: number, label = "scalar"): Variable<[]> =>
  tensor(value, [], { label });

/** Positions along the axis `into`. Each is checked against that axis before a run. */
export function index<const A extends Names, N extends string>(
  data: Data,
  axes: readonly [...AxesOrNames<A>],
  into: Axis<N>,
  options: Omit<DataOptions, "dtype"> = {},
): Variable<A, Into<N>> {
  warnUnknown("index", options, ["label", "lengths"]);
  return dataLeaf(data, axes, { label: "index", ...options, dtype: "i32" }, into);
}

/** A placeholder for data that changes from run to run. */
export function input<A extends Names, D extends DType = "f32">(
  label: string,
  axes: readonly [...AxesOf<A>],
  dtype?: D,
): Variable<A, NoInfer<D>> {
  return variable({ role: "input", label: labelOf(label) }, { dtype: dtype ?? "f32", axes });
}

/** A placeholder for an index that changes from run to run. */
export function indexInput<A extends Names, N extends string>(
  label: string,
  axes: readonly [...AxesOf<A>],
  into: Axis<N>,
): Variable<A, Into<N>> {
  return variable({ role: "input", label: labelOf(label) }, { dtype: "i32", axes, into });
}

function initializerFor(operation: string, initial: Initializer | number): Initializer {
  if (typeof initial === "function") return initial;
  if (initial === 0) return zeroInitializer;
  if (typeof initial === "number") return (count) => new Float64Array(count).fill(initial);
  const expected = "a number or an initialiser such as glorotInit(inputs, outputs)";
  return fail(operation, `its start must be ${expected}, but is ${described(initial)}`);
}

/** A learned tensor. The seed and its path among the modules decide its starting value. */
export function parameter<A extends Names>(
  axes: readonly [...AxesOf<A>],
  initial: Initializer | number,
): Variable<A> {
  const initializer = initializerFor("parameter", initial);
  return variable({ role: "parameter", label: "parameter", initializer }, { dtype: "f32", axes });
}

/** A tensor that programs update and that no optimiser touches, such as a running statistic. */
export function state<A extends Names, D extends DType = "f32">(
  axes: readonly [...AxesOf<A>],
  initial: Initializer | number = 0,
  dtype?: D,
): Variable<A, NoInfer<D>> {
  const initializer = initializerFor("state", initial);
  return variable({ role: "state", label: "state", initializer }, { dtype: dtype ?? "f32", axes });
}
