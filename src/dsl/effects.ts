/** Ways for an expression to reach beyond pure tensor arithmetic. */
import type { Axis } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import type { HostTensor } from "../ir/host-tensor.js";
import type { HostFunction, TrackRule } from "../ir/operations.js";
import { substitute } from "../ir/traverse.js";
import { checkedAxes, requireSameAxes } from "./checks.js";
import { type AnyTensor, nodeOf, Tensor } from "./tensor.js";
import { flattenTree, type Like, mapTree, type Tree } from "./tree.js";
import type { DType, Names } from "./types.js";
import type { Update, Variable } from "./variable.js";

/**
 * Makes a function that returns its first argument and, in a training step that uses the result,
 * moves `variable` to `advance(variable, observed)`. Batch norm keeps its statistics this way.
 */
export function tracker<S extends Names>(
  variable: Variable<S>,
  advance: (current: Tensor<S>, observed: Tensor<S>) => Tensor<S>,
): <A extends Names>(value: Tensor<A>, observed: Tensor<S>) => Tensor<A> {
  const rule: TrackRule = (current, observed) =>
    variable.becomes(advance(new Tensor(current), new Tensor(observed))).next.node;
  return (value, observed) => {
    requireSameAxes("tracker", variable.node, nodeOf("tracker", observed));
    return new Tensor(ir.track(nodeOf("tracker", value), variable.node, observed.node, rule));
  };
}

/** The same expressions, with each variable read as its next value. */
export function after<T extends Tree>(updates: readonly Update[], expressions: T): Like<T> {
  const replacements = new Map(updates.map(({ variable, next }) => [variable.node, next.node]));
  const nodes = flattenTree("after", expressions).tensors.map((tensor) => tensor.node);
  const replaced = substitute(nodes, replacements);
  return mapTree("after", expressions, (_, k) => new Tensor(replaced[k]));
}

/** An expression as it would be with `replacement` wherever it reads `original`. */
export function replacing<A extends Names, B extends Names>(
  original: Tensor<A>,
  replacement: Tensor<NoInfer<A>>,
  expression: Tensor<B>,
): Tensor<B> {
  const [from, to, root] = [original, replacement, expression].map((x) => nodeOf("replacing", x));
  requireSameAxes("replacing", from, to);
  return new Tensor(substitute([root], new Map([[from, to]]))[0]);
}

type Shapes = readonly (readonly Axis[])[];
type NamesOf<Axes extends readonly Axis[]> = { -readonly [K in keyof Axes]: Axes[K]["name"] };

/**
 * Calls JavaScript in the middle of a program. `run` gets the values of `args` and returns the
 * elements of each f32 output, row by row. It must be pure, and has no derivative of its own.
 */
export function hostCall<const Outputs extends Shapes>(
  name: string,
  args: readonly Tensor<Names, DType>[],
  outputs: Outputs,
  run: (values: readonly HostTensor[]) => readonly ArrayLike<number>[],
): { -readonly [K in keyof Outputs]: Tensor<NamesOf<Outputs[K]>> };
export function hostCall(
  name: string,
  args: readonly AnyTensor[],
  outputs: Shapes,
  run: HostFunction["run"],
): Tensor[] {
  const inputs = args.map((arg) => nodeOf(name, arg));
  const types = outputs.map((axes) => ({ dtype: "f32", axes: checkedAxes(name, axes) }) as const);
  return ir.host({ name, run }, inputs, types).map((node) => new Tensor(node));
}
