/** Turns expressions for one item into expressions for a batch, whose axis comes first. */
import { type Axis, range } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { copyOf, HostTensor } from "../ir/host-tensor.js";
import {
  add,
  apply,
  div,
  flatAxis,
  flatIndex,
  less,
  mul,
  select,
  sub,
  transpose,
} from "../ir/math.js";
import { intern, is, type Node, type TensorType } from "../ir/node.js";
import { applyRule, type CustomRule, type HostFunction } from "../ir/operations.js";
import type { PrimitiveKind, RuleTable, SegmentReducer } from "../ir/operations.js";
import { fail, withOrigin } from "../ir/origin.js";
import { leavesOf, topologicalOrder } from "../ir/traverse.js";

/** A node for one item, or with `isBatched` for all of them. */
interface Operand {
  readonly node: Node;
  readonly isBatched: boolean;
}

interface Batching {
  readonly along: Axis;
  /** For each leaf that stands for one item, the whole batch. */
  readonly batches: ReadonlyMap<Node, Node>;
}

/** A leaf that stands for one item while a function is traced. */
export const placeholder = (type: TensorType): Node =>
  ir.leaf({ role: "input", label: "an argument of vmap, used outside its function" }, type);

/** The operand for each item. One that all items share is repeated. */
const spread = ({ node, isBatched }: Operand, along: Axis): Node =>
  isBatched ? node : ir.view(node, [along, ...node.axes], range(node.axes.length, 1));

const shifted = (positions: readonly number[]): number[] => positions.map((k) => k + 1);

const moveAxis = (x: Node, from: number, to: number): Node =>
  transpose(x, range(x.axes.length).toSpliced(from, 1).toSpliced(to, 0, from));

/** Each item's index, as an index into the rows of all items laid end to end. */
const acrossItems = (index: Node): Node => flatIndex([ir.iota(index.axes, 0), index]);

function batchGather(x: Operand, index: Operand): Node {
  if (!x.isBatched) return ir.gather(x.node, index.node);
  if (!index.isBatched) {
    return moveAxis(ir.gather(moveAxis(x.node, 0, 1), index.node), index.node.axes.length, 0);
  }
  const { axes } = x.node;
  const rows = ir.reshape(x.node, [flatAxis(axes.slice(0, 2)), ...axes.slice(2)]);
  return ir.gather(rows, acrossItems(index.node));
}

function batchSegment(reducer: SegmentReducer, x: Operand, index: Operand, along: Axis): Node {
  if (!index.isBatched) {
    const inner = moveAxis(x.node, 0, index.node.axes.length);
    return moveAxis(ir.segment(reducer, inner, index.node), 1, 0);
  }
  const places = acrossItems(index.node);
  // Rows that all items share are gathered along one axis, which is the form that sorts best.
  const flat = (each: Node): Node => ir.reshape(each, [flatAxis(places.axes)]);
  const rows =
    !x.isBatched && places.axes.length === 2
      ? ir.segment(reducer, ir.gather(x.node, flat(ir.iota(places.axes, 1))), flat(places))
      : ir.segment(reducer, spread(x, along), places);
  return ir.reshape(rows, [along, index.node.into!, ...rows.axes.slice(1)]);
}

function batchSearch(sorted: Operand, queries: Operand, along: Axis): Node {
  const all = moveAxis(spread(queries, along), 0, 1);
  if (!sorted.isBatched) return ir.search(sorted.node, all);
  // The lists are laid end to end, and the bounds move to their own.
  const [, entry] = sorted.node.axes;
  const offset = (axes: readonly Axis[], position: number): Node =>
    mul(ir.iota(axes, position), ir.view(ir.size(entry.size), axes, []));
  const moved = add(all, select(less(ir.iota(all.axes, 0), 2), offset(all.axes, 1), 0));
  const found = ir.search(ir.reshape(sorted.node, [flatAxis(sorted.node.axes)]), moved);
  return ir.asIndex(sub(found, offset(found.axes, 0)), entry);
}

/** The rule is traced for one item and then batched, whenever a derivative asks for it. */
function batchRule(node: Node<"custom">, args: readonly Operand[], batching: Batching): CustomRule {
  return (cotangent, allArgs, output) => {
    const batches = new Map(batching.batches);
    const itemOf = (all: Node): Node => {
      const item = placeholder(ir.withAxes(all, all.axes.slice(1)));
      batches.set(item, all);
      return item;
    };
    const items = allArgs.map((arg, k) => (args[k].isBatched ? itemOf(arg) : arg));
    return node.op.rule(itemOf(cotangent), items, itemOf(output)).map((part, k) => {
      const all = part && batch([part], batches, batching.along)[0];
      return all && !args[k].isBatched ? ir.reduce("sum", all, [0]) : all;
    });
  };
}

// The outputs of one call share their function, which is how a run knows to call it only once.
const loopedHosts = new WeakMap<HostFunction, Map<string, HostFunction>>();

function loopedHost({ op: { fn, outputs } }: Node<"host">, isBatched: boolean[]): HostFunction {
  const run: HostFunction["run"] = (inputs) => {
    const [count] = inputs[isBatched.indexOf(true)].shape;
    const itemOf = ({ data, shape }: HostTensor, item: number): HostTensor => {
      const length = data.length / count;
      return new HostTensor(data.slice(item * length, (item + 1) * length), shape.slice(1));
    };
    const results = range(count).map((item) =>
      fn.run(inputs.map((input, k) => (isBatched[k] ? itemOf(input, item) : copyOf(input)))),
    );
    return range(outputs).map((k) => results.flatMap((result) => Array.from(result[k] ?? [])));
  };
  const known = loopedHosts.get(fn) ?? new Map<string, HostFunction>();
  const looped = known.get(isBatched.join()) ?? { name: fn.name, run };
  loopedHosts.set(fn, known.set(isBatched.join(), looped));
  return looped;
}

/** A tracked state is shared, so it observes the mean of what the items observe. */
function batchTrack(node: Node<"track">, [value, state, observed]: Operand[], along: Axis): Node {
  if (state.isBatched) fail("vmap", "a running statistic cannot differ between the items");
  const mean = (all: Node): Node => {
    const count = apply("toF32", apply("max", ir.size(along.size), 1));
    return div(ir.reduce("sum", all, [0]), ir.view(count, all.axes.slice(1), []));
  };
  const seen = observed.isBatched ? mean(observed.node) : observed.node;
  return ir.track(spread(value, along), state.node, seen, node.op.rule);
}

const noInputs = (node: Node, _: Operand[], { along }: Batching): Node =>
  spread({ node, isBatched: false }, along);

/** For an operation that does not care about leading axes. */
function unchanged(node: Node, operands: Operand[], { along }: Batching): Node {
  const inputs = operands.map((operand) => spread(operand, along));
  return intern(node.op, inputs, ir.withAxes(node, [along, ...node.axes]));
}

/** From a node's operands, of which some are batched, to the node for all items. */
export const batchRules: RuleTable<PrimitiveKind, [operands: Operand[], Batching], Node> = {
  leaf: noInputs,
  constant: noInputs,
  size: noInputs,
  iota: noInputs,
  map: unchanged,
  reshape: unchanged,
  argsort: unchanged,
  asIndex: unchanged,
  stopGradient: unchanged,
  alias: unchanged,
  view: ({ op, axes }, [x], { along }) =>
    ir.view(x.node, [along, ...axes], [0, ...shifted(op.positions)]),
  window: ({ op: { position, offset }, axes }, [x]) =>
    ir.window(x.node, position + 1, axes[position], offset),
  reduce: ({ op }, [x]) => ir.reduce(op.reducer, x.node, shifted(op.positions)),
  contract: ({ op, axes }, [a, b]) => {
    const labels = ({ isBatched }: Operand, own: readonly number[]): number[] =>
      isBatched ? [0, ...shifted(own)] : shifted(own);
    const output = range(axes.length + 1);
    return ir.contract(a.node, labels(a, op.left), b.node, labels(b, op.right), output);
  },
  search: (_, [sorted, queries], { along }) => batchSearch(sorted, queries, along),
  gather: (_, [x, index]) => batchGather(x, index),
  segment: ({ op }, [x, index], { along }) => batchSegment(op.reducer, x, index, along),
  // The primitive makes one matrix, so a batch of them is dense.
  sparse: ({ axes }, [values, ...ends], { along }) => {
    const isBatched = ends.some((end) => end.isBatched);
    const node = flatIndex(ends.map((end) => (isBatched ? spread(end, along) : end.node)));
    return ir.reshape(batchSegment("sum", values, { node, isBatched }, along), [along, ...axes]);
  },
  custom: (node, [value, ...args], batching) => {
    const nodes = args.map((arg) => arg.node);
    return ir.custom(spread(value, batching.along), nodes, batchRule(node, args, batching));
  },
  track: (node, operands, { along }) => batchTrack(node, operands, along),
  host: (node, operands, { along }) => {
    const isBatched = operands.map((operand) => operand.isBatched);
    const inputs = operands.map((operand) => operand.node);
    const op = { ...node.op, fn: loopedHost(node, isBatched) };
    return intern(op, inputs, ir.withAxes(node, [along, ...node.axes]));
  },
};

/** A custom rule may capture an item that the value itself does not read. */
function ruleReadsItem(node: Node, { batches }: Batching): boolean {
  if (!is(node, "custom")) return false;
  const parts = node.op.rule(placeholder(node), node.inputs.slice(1), node);
  return leavesOf(parts.flatMap((part) => part ?? [])).some((leaf) => batches.has(leaf));
}

/** `outputs` for all items at once. What does not depend on an item is computed only once. */
export function batch(
  outputs: readonly Node[],
  batches: ReadonlyMap<Node, Node>,
  along: Axis,
): Node[] {
  const batching = { along, batches };
  const batched = new Map(batches);
  const operandOf = (node: Node): Operand => ({
    node: batched.get(node) ?? node,
    isBatched: batched.has(node),
  });
  for (const node of topologicalOrder(outputs)) {
    const operands = node.inputs.map(operandOf);
    if (!operands.some(({ isBatched }) => isBatched) && !ruleReadsItem(node, batching)) continue;
    const build = (): Node => applyRule(batchRules, node, operands, batching);
    batched.set(node, withOrigin(node.origin, build));
  }
  return outputs.map((output) => spread(operandOf(output), along));
}
