/** The meaning of a program: every primitive in f64, one at a time, with no optimisation. */
import { type Axis, range } from "../../ir/axis.js";
import { HostTensor } from "../../ir/host-tensor.js";
import { type Node, typeText } from "../../ir/node.js";
import { applyRule, type PrimitiveKind, type Reducer } from "../../ir/operations.js";
import type { RuleTable } from "../../ir/operations.js";
import { fail } from "../../ir/origin.js";
import {
  countProblem,
  evaluateSize,
  LARGEST_COUNT,
  type Size,
  type SizeBindings,
} from "../../ir/size.js";
import { dependencyOrder } from "../../ir/traverse.js";
import { hostCaller } from "../host-call.js";
import { logAddExp, scalarFunction } from "./scalars.js";

interface Context {
  readonly valueOf: (size: Size) => number;
  readonly leafValue: (leaf: Node) => HostTensor;
  readonly callHost: ReturnType<typeof hostCaller>;
}

type Rules = RuleTable<PrimitiveKind, [out: HostTensor, inputs: HostTensor[], Context], void>;

const product = (lengths: readonly number[]): number => lengths.reduce((a, b) => a * b, 1);

/** How far one step along each of `rank` loops moves in a tensor whose axes follow `loops`. */
function stridesAlong(rank: number, loops: readonly number[], shape: readonly number[]): number[] {
  const strides = new Array<number>(rank).fill(0);
  loops.forEach((loop, k) => (strides[loop] = product(shape.slice(k + 1))));
  return strides;
}

/** Visits every point of `lengths` in row-major order with its offset under each list of strides. */
function forEachPoint(
  lengths: readonly number[],
  strides: readonly (readonly number[])[],
  visit: (point: number, offsets: readonly number[]) => void,
): void {
  const coordinates = lengths.map(() => 0);
  const offsets = strides.map(() => 0);
  for (let point = 0, count = product(lengths); point < count; point++) {
    visit(point, offsets);
    for (let loop = lengths.length - 1; loop >= 0; loop--) {
      const wraps = ++coordinates[loop] === lengths[loop];
      const steps = wraps ? 1 - lengths[loop] : 1;
      for (let k = 0; k < offsets.length; k++) offsets[k] += steps * strides[k][loop];
      if (!wraps) break;
      coordinates[loop] = 0;
    }
  }
}

const combiners: Record<Reducer, (a: number, b: number) => number> = {
  sum: (a, b) => a + b,
  max: Math.max,
  min: Math.min,
  logSumExp: logAddExp,
};

/** Folds values into `out`. An element that receives none stays 0. */
function accumulator(reducer: Reducer, { data }: HostTensor): (at: number, x: number) => void {
  const started = new Uint8Array(data.length);
  const combine = combiners[reducer];
  return (at, x) => {
    data[at] = started[at] ? combine(data[at], x) : x;
    started[at] = 1;
  };
}

const copy = (_: Node, out: HostTensor, [x]: HostTensor[]): void => out.data.set(x.data);

const ascending = (a: number, b: number): number =>
  a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));

const rules: Rules = {
  leaf: (node, out, _, { leafValue }) => out.data.set(leafValue(node).data),
  constant: ({ op }, out) => out.data.fill(op.value),
  size: ({ op: { size }, origin }, out, _, { valueOf }) => {
    if (valueOf(size) > LARGEST_COUNT) fail("size", countProblem(size, valueOf(size)), origin);
    out.data.fill(valueOf(size));
  },
  iota: ({ op }, { data, shape }) => {
    const along = shape.map((_, position) => Number(position === op.position));
    forEachPoint(shape, [along], (point, [coordinate]) => (data[point] = coordinate));
  },
  map: ({ op, dtype }, { data }, inputs) => {
    const fn = scalarFunction(op.fn, dtype);
    const [a, b = a, c = a] = inputs.map((input) => input.data);
    for (let at = 0; at < data.length; at++) data[at] = fn(a[at], b[at], c[at]);
  },
  view: ({ op }, { data, shape }, [x]) => {
    const strides = stridesAlong(shape.length, op.positions, x.shape);
    forEachPoint(shape, [strides], (point, [from]) => (data[point] = x.data[from]));
  },
  window: ({ op }, { data, shape }, [x], { valueOf }) => {
    const offset = valueOf(op.offset);
    const strides = stridesAlong(shape.length, range(shape.length), x.shape);
    const along = shape.map((_, position) => Number(position === op.position));
    forEachPoint(shape, [strides, along], (point, [from, coordinate]) => {
      const inside = coordinate + offset >= 0 && coordinate + offset < x.shape[op.position];
      if (inside) data[point] = x.data[from + offset * strides[op.position]];
    });
  },
  reduce: ({ op }, out, [x]) => {
    const kept = range(x.shape.length).filter((position) => !op.positions.includes(position));
    const fold = accumulator(op.reducer, out);
    const strides = stridesAlong(x.shape.length, kept, out.shape);
    forEachPoint(x.shape, [strides], (point, [to]) => fold(to, x.data[point]));
  },
  contract: ({ op }, out, [a, b]) => {
    const lengths: number[] = [];
    op.left.forEach((label, k) => (lengths[label] = a.shape[k]));
    op.right.forEach((label, k) => (lengths[label] = b.shape[k]));
    const strides = [
      stridesAlong(lengths.length, range(out.shape.length), out.shape),
      stridesAlong(lengths.length, op.left, a.shape),
      stridesAlong(lengths.length, op.right, b.shape),
    ];
    // The loop with the shortest strides runs innermost, so that large products stay in cache.
    const reach = lengths.map((_, loop) => Math.max(...strides.map((along) => along[loop])));
    const inner = reach.indexOf(Math.min(...reach));
    const [count = 1] = lengths.splice(inner, 1);
    const [outStep, aStep, bStep] = strides.map((along) => along.splice(inner, 1)[0] ?? 0);
    const [sums, aData, bData] = [out.data, a.data, b.data];
    forEachPoint(lengths, strides, (_, at) => {
      for (let k = 0, to = at[0], i = at[1], j = at[2]; k < count; k++) {
        sums[to + k * outStep] += aData[i + k * aStep] * bData[j + k * bStep];
      }
    });
  },
  gather: (_, { data }, [x, index]) => {
    const width = product(x.shape.slice(1));
    index.data.forEach((row, k) => {
      data.set(x.data.subarray(row * width, (row + 1) * width), k * width);
    });
  },
  segment: ({ op }, out, [x, index]) => {
    const width = product(out.shape.slice(1));
    const fold = accumulator(op.reducer, out);
    index.data.forEach((row, k) => {
      for (let at = 0; at < width; at++) fold(row * width + at, x.data[k * width + at]);
    });
  },
  argsort: (_, { data, shape }, [x]) => {
    const length = shape[shape.length - 1];
    for (let start = 0; start < data.length; start += length) {
      const order = range(length).sort((i, j) => ascending(x.data[start + i], x.data[start + j]));
      data.set(order, start);
    }
  },
  search: (_, { data }, [sorted, queries]) => {
    for (let at = 0; at < data.length; at++) {
      const [first, last, wanted] = range(3).map((part) => queries.data[part * data.length + at]);
      data[at] = first;
      for (let step = 2 ** 30; step >= 1; step /= 2) {
        const tried = data[at] + step;
        if (tried <= last && sorted.data[tried] <= wanted) data[at] = tried;
      }
    }
  },
  sparse: (_, { data, shape }, [values, row, column]) => {
    values.data.forEach((value, k) => (data[row.data[k] * shape[1] + column.data[k]] += value));
  },
  host: (node, out, inputs, { callHost }) => out.data.set(callHost(node, inputs, out.shape)),
  reshape: copy,
  asIndex: copy,
  stopGradient: copy,
  alias: copy,
  custom: copy,
  track: copy,
};

export interface Interpretation {
  readonly sizes: SizeBindings;
  readonly leafValue: (leaf: Node) => HostTensor;
  /** Values to take as they are. What only they would need is not computed. */
  readonly given?: (node: Node) => HostTensor | undefined;
  /** Sees each value as it is computed. It may return another to use in its place. */
  readonly observe?: (node: Node, value: HostTensor, inputs: HostTensor[]) => HostTensor | void;
}

export function interpret(roots: readonly Node[], setting: Interpretation): HostTensor[] {
  const { sizes, leafValue, given, observe } = setting;
  const valueOf = (size: Size): number => evaluateSize(size, (name) => sizes.get(name)!);
  const context: Context = { valueOf, leafValue, callHost: hostCaller() };
  const needs = (node: Node): readonly Node[] => (given?.(node) ? [] : node.inputs);
  const order = dependencyOrder(roots, needs);
  const lastReader = new Map<Node, Node | undefined>();
  for (const node of order) for (const input of needs(node)) lastReader.set(input, node);
  for (const root of roots) lastReader.set(root, undefined);

  const values = new Map<Node, HostTensor>();
  for (const node of order) {
    const known = given?.(node);
    if (known) {
      values.set(node, known);
      continue;
    }
    const shape = node.axes.map((axis: Axis) => valueOf(axis.size));
    if (product(shape) > LARGEST_COUNT) {
      const problem = `the reference stores every value, and cannot hold ${product(shape)} elements`;
      fail(typeText(node), `${problem}; use less data, or a compiled back end`, node.origin);
    }
    const storage = node.dtype === "f32" ? Float64Array : Int32Array;
    const out = new HostTensor(new storage(product(shape)), shape);
    const inputs = node.inputs.map((input) => values.get(input)!);
    applyRule(rules, node, out, inputs, context);
    values.set(node, observe?.(node, out, inputs) ?? out);
    for (const input of node.inputs) if (lastReader.get(input) === node) values.delete(input);
  }
  return roots.map((root) => values.get(root)!);
}
