/** What an expression is. Nodes hold operations, whose rules map nodes, so both are declared here. */
import type { Axis } from "./axis.js";
import type { HostArray, HostTensor } from "./host-tensor.js";
import type { Origin } from "./origin.js";
import type { DType, ScalarFunction } from "./scalar-functions.js";
import type { Size, SizeBindings } from "./size.js";

export interface TensorType {
  readonly dtype: DType;
  readonly axes: readonly Axis[];
  /** Set on an index: every element is a valid position along this axis. */
  readonly into?: Axis;
}

/** An immutable expression. Equal expressions are the same object. */
export interface Node<Kind extends OperationKind = OperationKind> extends TensorType {
  readonly id: number;
  readonly op: Operation<Kind>;
  readonly inputs: readonly Node[];
  readonly origin: Origin<Node>;
}

/** Over no elements, every reducer gives 0. */
export type Reducer = "sum" | "max" | "min" | "logSumExp";
export type SegmentReducer = Exclude<Reducer, "logSumExp">;

/** Gives `count` starting values. Each call of `uniforms` gives as many new numbers in (0, 1). */
export type Initializer = (count: number, uniforms: () => Float32Array) => HostArray;

export const zeroInitializer: Initializer = (count) => new Float32Array(count);

/** A value that lives outside the program. Each `Leaf` object is a leaf of its own. */
export interface Leaf {
  /** data: rarely replaced. input: given at each run. parameter: learned. state: updated. */
  readonly role: "data" | "input" | "parameter" | "state";
  readonly label: string;
  readonly value?: HostTensor;
  /** Lengths of data axes that come with `value` but that its shape does not show. */
  readonly sizes?: SizeBindings;
  readonly initializer?: Initializer;
  /** Another leaf, whose random numbers the initializer gets, so that both start equal. */
  readonly startsAs?: Node;
}

/** Maps the cotangent of a custom node's output to those of its arguments. */
export type CustomRule = (
  cotangent: Node,
  args: readonly Node[],
  output: Node,
) => readonly (Node | undefined)[];

/** Maps a state and an observation to the next state. */
export type TrackRule = (state: Node, observed: Node) => Node;

export interface HostFunction {
  readonly name: string;
  /** Gives the elements of each output, row by row. */
  readonly run: (inputs: readonly HostTensor[]) => readonly ArrayLike<number>[];
}

/** The fields of each primitive. The comments list its inputs. */
export interface Primitives {
  leaf: { leaf: Leaf };
  /** One number in every element. */
  constant: { value: number };
  /** A size as an i32 scalar. */
  size: { size: Size };
  /** Each element holds its own coordinate along `position`. */
  iota: { position: number };
  /** Operands with equal axes. */
  map: { fn: ScalarFunction };
  /** x. Input axis k becomes output axis `positions[k]`; the other output axes repeat x. */
  view: { positions: readonly number[] };
  /** x. The same elements in the same order under other axes. */
  reshape: object;
  /**
   * x. out[i] = x[i + offset] along `position`, and 0 outside x: both slicing and padding. `inside`
   * is set when it is known never to reach outside.
   */
  window: { position: number; offset: Size; inside: boolean };
  /** x. */
  reduce: { reducer: Reducer; positions: readonly number[] };
  /**
   * a, b. A sum of products. Each operand axis has a label: one below the output's rank is that
   * output position, and any other is summed over and appears in both operands.
   */
  contract: { left: readonly number[]; right: readonly number[] };
  /** x, index. out[i..., r...] = x[index[i...], r...]. */
  gather: object;
  /** x, index. out[n, r...] reduces x[i..., r...] over the i with index[i...] = n. */
  segment: { reducer: SegmentReducer };
  /** x. The stable ascending order along the last axis; NaN sorts last. */
  argsort: object;
  /**
   * sorted, queries. The three rows of the queries are first, last and wanted. Gives the last place
   * after first and up to last with sorted[place] ≤ wanted, or else first. All are integers.
   */
  search: object;
  /** x. Declares that the integers in x lie inside an axis. */
  asIndex: object;
  /** values, row, column. A matrix that is 0 outside these entries, each place listed once. */
  sparse: object;
  /** x. `forRule` marks an argument of a custom node: the value does vary with it, by the rule. */
  stopGradient: { forRule: boolean };
  /** x. The same value as a distinct node, so that it can be differentiated for on its own. */
  alias: { tag: object };
  /** value, args... The value, with the derivative that `rule` gives for the args. */
  custom: { rule: CustomRule };
  /** value, state leaf, observed. The value; a training step also advances the state. */
  track: { rule: TrackRule };
  /** Any. Output number `output` of a JavaScript function. */
  host: { fn: HostFunction; output: number; outputs: number };
}

/** A loop over blocks of an axis. Its two size variables are bound anew for each block. */
export interface BlockLoop {
  readonly over: Axis;
  /** Whether the loop reads only data, and so runs in the setup stage. */
  readonly setup: boolean;
  readonly startVariable: string;
  readonly lengthVariable: string;
}

/** Operations that only the compiler builds. */
export interface Lowered {
  /**
   * x, starts, index, and optionally order. A `segment` whose members are adjacent: in x and the
   * index themselves, or else in the order that sorts the flattened index.
   */
  sortedSegment: { reducer: SegmentReducer };
  /** As `reduce`, once for each part of the first reduced axis. The parts are a new first axis. */
  partialReduce: { reducer: SegmentReducer; positions: readonly number[] };
  /** As `contract`, once for each part of the sum. The parts are a new, unlabelled first axis. */
  partialContract: { left: readonly number[]; right: readonly number[] };
  /** index, order. Where each segment starts in the sorted index, and where the last one ends. */
  starts: object;
  /**
   * table, rows, values. The leaf `table`, with row k of the values in the place of its row `rows[k]`.
   * No row is named twice, and -1 names none. It is only ever the table's own update.
   */
  putRows: object;
  /**
   * x. Joins a value over all blocks of a loop: side by side along `position`, or by `reducer`. With
   * both, x reaches from the first block to the current one, and the part seen before is reduced.
   */
  collect: { loop: BlockLoop; position?: number; reducer?: Reducer; tag?: object };
  /** What the `collect` with this tag holds from the blocks before. That one must depend on it. */
  carried: { loop: BlockLoop; tag: object };
}

export type PrimitiveKind = keyof Primitives;
export type OperationKind = keyof (Primitives & Lowered);

export type Operation<Kind extends OperationKind = OperationKind> = {
  [K in Kind]: Readonly<{ kind: K } & (Primitives & Lowered)[K]>;
}[Kind];

/** One rule for each operation, so that a missing rule does not compile. */
export type RuleTable<Kind extends OperationKind, Context extends unknown[], Result> = {
  [K in Kind]: (node: Node<K>, ...context: Context) => Result;
};

export function applyRule<Kind extends OperationKind, Context extends unknown[], Result>(
  table: RuleTable<Kind, Context, Result>,
  node: Node,
  ...context: Context
): Result {
  const rule = table[node.op.kind as Kind] as (node: Node, ...context: Context) => Result;
  return rule(node, ...context);
}
