/** Writes a group of tasks as a kernel in the loop IR. */
import { type Axis, elementCount, lengthOf } from "../../ir/axis.js";
import { otherPositions } from "../../ir/math.js";
import { is, type Node, typeText } from "../../ir/node.js";
import type { Reducer, SegmentReducer } from "../../ir/operations.js";
import { fail } from "../../ir/origin.js";
import type { ScalarFunction } from "../../ir/scalar-functions.js";
import { countProblem, fixedSize, fixedValue, LARGEST_COUNT } from "../../ir/size.js";
import { multiplySizes, type Size, variableSize } from "../../ir/size.js";
import type { Task } from "../fusion/task.js";
import type { Expr, Kernel, Loop, LoopKernel, ProductKernel, Range, Store } from "../loop-ir.js";
import type { TileSum } from "../loop-ir.js";
import { sidesOf } from "../passes/products.js";
import { ElementBuilder, type Storage } from "./element-builder.js";

export interface BuiltKernel {
  readonly kernel: Kernel;
  /** Equal for equal kernels. */
  readonly key: string;
  /** For each binding, the node that names its buffer. */
  readonly buffers: readonly Node[];
  readonly sizes: readonly Size[];
  readonly flops: Size;
}

type Reduction = NonNullable<LoopKernel["reduction"]>;
type Body<K extends Kernel> = Omit<K, "key" | "bindings" | "sizeCount">;
type FoldNode = Node<"reduce" | "partialReduce" | "sortedSegment">;
type ProductNode = Node<"contract" | "partialContract">;

const countersOf = (loops: readonly Loop[]): Expr[] => loops.map((loop) => loop.counter);

const joiners: Record<Reducer, ScalarFunction> = {
  sum: "add",
  max: "max",
  min: "min",
  logSumExp: "logAddExp",
};

function storeOf(build: ElementBuilder, node: Node, at: readonly Expr[]): Store {
  const binding = build.bind(node, true);
  const value = build.element(node, at);
  if (!is(node, "collect")) {
    return { binding, offset: build.address(node, build.offsetIn(node, at)), value };
  }
  const { loop, position, reducer } = node.op;
  const start = build.size(variableSize(loop.startVariable));
  if (!reducer) {
    const shifted = at.with(position!, build.add(at[position!], start));
    return { binding, offset: build.offset(shifted, node.axes), value };
  }
  const offset = build.offset(at, node.axes);
  const joined = build.call(joiners[reducer], build.read(node, offset), value);
  const wasSeen = build.call(
    "less",
    position === undefined ? build.literal(0) : at[position],
    start,
  );
  return { binding, offset, value: build.call("select", wasSeen, joined, value) };
}

/** The share of an axis that belongs to one point of the loop over parts. It may be empty. */
function partOf(
  build: ElementBuilder,
  axis: Axis,
  { counter, extent }: Loop,
): Omit<Range, "counter"> {
  const length = build.size(axis.size);
  const roundedUp = build.call("sub", build.add(length, extent), build.literal(1));
  const step = build.call("quotient", roundedUp, extent);
  const start = build.call("min", build.mul(counter, step), length);
  return { start, end: build.call("min", build.add(start, step), length) };
}

/** The loops of a reduction, and the coordinates of its input inside them. */
function foldLoops(
  build: ElementBuilder,
  node: FoldNode,
  loops: readonly Loop[],
): Omit<Reduction, "folds"> & { at: Expr[] } {
  const [x, starts, index, order] = node.inputs;
  const counter = build.counter();
  if (node.op.kind === "sortedSegment") {
    const [segment, ...rest] = countersOf(loops);
    const bound = (step: number): Expr =>
      build.read(starts, build.add(segment, build.literal(step)));
    const member = order ? build.coordinates(build.read(order, counter), index.axes) : [counter];
    build.define(index, member, segment);
    const range = { counter, start: bound(0), end: bound(1) };
    return { range, inner: [], starts: build.bind(starts), at: [...member, ...rest] };
  }
  const { positions } = node.op;
  const [first, ...others] = positions.map((position) => x.axes[position]);
  const inner = others.map((axis) => build.loop(axis));
  const isPartial = node.op.kind === "partialReduce";
  const at: Expr[] = [];
  [counter, ...countersOf(inner)].forEach((folded, k) => (at[positions[k]] = folded));
  const kept = countersOf(loops).slice(isPartial ? 1 : 0);
  otherPositions(x.axes, positions).forEach((position, k) => (at[position] = kept[k]));
  const whole = { start: build.literal(0), end: build.size(first.size) };
  return { range: { counter, ...(isPartial ? partOf(build, first, loops[0]) : whole) }, inner, at };
}

/**
 * An empty fold gives 0, which would spoil a maximum of parts. So an empty part of a maximum or a
 * minimum takes the last element again.
 */
function neverEmpty(build: ElementBuilder, range: Range): Range {
  const last = build.call("max", build.call("sub", range.end, build.literal(1)), build.literal(0));
  return { ...range, start: build.call("min", range.start, last) };
}

function reductionOf(build: ElementBuilder, nodes: FoldNode[], loops: readonly Loop[]): Reduction {
  const { at, range, ...rest } = foldLoops(build, nodes[0], loops);
  const folds = nodes.map(({ op, inputs: [x] }) => ({
    reducer: op.reducer as SegmentReducer,
    value: build.element(x, at),
  }));
  nodes.forEach((node, slot) =>
    build.define(node, countersOf(loops), build.result(slot, node.dtype)),
  );
  const overlaps = nodes[0].op.kind === "partialReduce" && folds[0].reducer !== "sum";
  return { ...rest, range: overlaps ? neverEmpty(build, range) : range, folds };
}

/**
 * The summed axes get one flat index, though no stored tensor need be as large. Where the data
 * decides their count, it becomes a size argument, and those are checked before a launch.
 */
function requireCountableDepth(build: ElementBuilder, node: Node, summed: readonly Axis[]): void {
  const depth = elementCount(summed);
  const fixed = fixedValue(depth) ?? 0;
  if (fixed > LARGEST_COUNT) fail(typeText(node), countProblem(depth, fixed), node.origin);
  build.size(depth);
}

function productOf(
  build: ElementBuilder,
  node: ProductNode,
  loops: readonly Loop[],
): Omit<Body<ProductKernel>, "stores"> {
  const partLoops = loops.slice(0, node.op.kind === "partialContract" ? 1 : 0);
  const byLabel = loops.slice(partLoops.length);
  const { batch, leftOnly, rightOnly, summed } = sidesOf(node.op, byLabel.length);
  const { left, right } = node.op;
  for (const label of summed) byLabel[label] = build.loop(node.inputs[0].axes[left.indexOf(label)]);
  requireCountableDepth(
    build,
    node,
    summed.map((label) => node.inputs[0].axes[left.indexOf(label)]),
  );
  const loopsOf = (labels: readonly number[]): Loop[] => labels.map((label) => byLabel[label]);
  const sides = [
    { own: loopsOf(leftOnly), value: build.element(node.inputs[0], countersOf(loopsOf(left))) },
    { own: loopsOf(rightOnly), value: build.element(node.inputs[1], countersOf(loopsOf(right))) },
  ];
  // The columns are the side that is contiguous in the result.
  const [a, b] = Math.max(...leftOnly) > Math.max(...rightOnly) ? sides.reverse() : sides;
  build.define(node, countersOf(loops), build.result(0, "f32"));
  return {
    kind: "product",
    batch: [...partLoops, ...loopsOf(batch)],
    rows: a.own,
    columns: b.own,
    depth: loopsOf(summed),
    parts: partLoops.length > 0 ? lengthOf(node.axes[0]) : 1,
    left: a.value,
    right: b.value,
  };
}

/** The partial sums of a function of the product, whose element is at `at`. */
function tileSumOf(build: ElementBuilder, node: FoldNode, at: readonly Expr[]): TileSum {
  const [summed] = (node as Node<"partialReduce">).op.positions;
  const part = build.loop(node.axes[0]);
  const offset = build.address(node, build.offsetIn(node, [part.counter, at[1 - summed]]));
  const value = build.element(node.inputs[0], at);
  return {
    over: summed ? "columns" : "rows",
    part,
    binding: build.bind(node, true),
    offset,
    value,
  };
}

function flopsOf(tasks: readonly Task[]): Size {
  const [{ node, role, domain }] = tasks;
  if (role !== "product") {
    const looped = role === "fold" ? node.inputs[0].axes : domain;
    const main = tasks.filter((task) => task.role === role);
    const cost = main.reduce((sum, task) => sum + task.operations + Number(role === "fold"), 0);
    return multiplySizes(elementCount(looped), fixedSize(cost));
  }
  const output = node.axes.slice(is(node, "partialContract") ? 1 : 0);
  const { left } = (node as ProductNode).op;
  const summed = node.inputs[0].axes.filter((_, k) => left[k] >= output.length);
  return multiplySizes(fixedSize(2), elementCount([...output, ...summed]));
}

/** `isKept` tells which results are read by another kernel or by the caller. */
export function buildKernel(
  tasks: readonly Task[],
  storage: Storage,
  isKept: (node: Node) => boolean,
): BuiltKernel {
  const build = new ElementBuilder(storage);
  const [first] = tasks;
  const loops = first.domain.map((axis) => build.loop(axis));
  const at = countersOf(loops);
  const folds = tasks.filter((task) => task.role === "fold").map((task) => task.node as FoldNode);
  const head =
    first.role === "product"
      ? productOf(build, first.node as ProductNode, loops)
      : ({
          kind: "loop",
          loops,
          reduction: folds.length > 0 ? reductionOf(build, folds, loops) : undefined,
        } as const);
  for (const { node, role } of tasks) {
    if (role === "inline") build.define(node, at, build.compute(node, at));
  }
  const isTileSum = (task: Task): boolean => first.role === "product" && task.role === "fold";
  const sums = tasks.some(isTileSum) && { sums: folds.map((node) => tileSumOf(build, node, at)) };
  const stores = tasks
    .filter((task) => isKept(task.node) && !isTileSum(task))
    .map(({ node }) => storeOf(build, node, at));
  const { bindings, buffers, sizes } = build;
  const kernel = { ...head, ...sums, stores, bindings, sizeCount: sizes.length };
  const outline = JSON.stringify(kernel, (_, value) => (value?.args ? build.idOf(value) : value));
  const key = build.signature + outline;
  return { kernel: { ...kernel, key }, key, buffers, sizes, flops: flopsOf(tasks) };
}
