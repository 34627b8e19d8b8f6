/** A point: values for all the leaves of some expressions, apart from any session. */
import { type Interpretation, interpret } from "../backends/reference/interpret.js";
import type { HostRandom } from "../data/core/host-random.js";
import type { Session } from "../dsl/sessions/session.js";
import { sizesNeededBy } from "../dsl/sessions/size-needs.js";
import { Tensor } from "../dsl/tensor.js";
import { type Assignment, Variable } from "../dsl/variable.js";
import * as ir from "../ir/build.js";
import { HostTensor } from "../ir/host-tensor.js";
import { is, type Node } from "../ir/node.js";
import { type SizeBindings, sizeVariables, variableSize } from "../ir/size.js";
import { topologicalOrder } from "../ir/traverse.js";

export interface Point {
  readonly sizes: SizeBindings;
  readonly values: ReadonlyMap<Node, HostTensor>;
}

/** What the leaves of `roots` hold in a session now. */
export async function snapshot(session: Session, roots: readonly Node[]): Promise<Point> {
  const nodes = topologicalOrder(roots);
  const leaves = nodes.filter((node) => is(node, "leaf"));
  const names = [...new Set(nodes.flatMap(sizesNeededBy).flatMap(sizeVariables))];
  const wanted = [...leaves, ...names.map((name) => ir.size(variableSize(name)))];
  const values = await session.evaluate(wanted.map((node) => new Tensor(node)));
  const sizes = new Map(names.map((name, k) => [name, values[leaves.length + k].item()]));
  return { sizes, values: new Map(leaves.map((leaf, k) => [leaf, values[k]])) };
}

export const settingAt = ({ sizes, values }: Point): Interpretation => ({
  sizes,
  leafValue: (leaf) => values.get(leaf)!,
});

/** The values of `roots` in f64. */
export const valuesAt = (
  point: Point,
  roots: readonly Node[],
  hooks: Pick<Interpretation, "given" | "observe"> = {},
): HostTensor[] => interpret(roots, { ...settingAt(point), ...hooks });

/** The value of every node that `roots` need. */
export function allValuesAt(point: Point, roots: readonly Node[]): Map<Node, HostTensor> {
  const values = new Map<Node, HostTensor>();
  valuesAt(point, roots, { observe: (node, value) => void values.set(node, value) });
  return values;
}

export const mapValues = (
  point: Point,
  change: (value: HostTensor, leaf: Node) => HostTensor,
): Point => ({
  ...point,
  values: new Map([...point.values].map(([leaf, value]) => [leaf, change(value, leaf)])),
});

export const mapElements = (
  { data, shape }: HostTensor,
  change: (value: number, at: number) => number,
): HostTensor => new HostTensor(new Float64Array(data).map(change), shape);

/** Moves the parameters a little. Starting values such as 0 and 1 sit on kinks and hide terms. */
export function jitter(point: Point, random: HostRandom): Point {
  const move = (x: number): number => x + (x === 0 ? 0.2 : 0.4 * x) * (random.uniform() - 0.5);
  const isLearned = (leaf: Node): boolean => is(leaf, "leaf") && leaf.op.leaf.role === "parameter";
  return mapValues(point, (value, leaf) => (isLearned(leaf) ? mapElements(value, move) : value));
}

export const assignmentsOf = ({ values }: Point): Assignment[] =>
  [...values].map(([leaf, value]) => ({ variable: new Variable(leaf), value }));

export const largest = (data: ArrayLike<number>): number =>
  Array.from(data).reduce(
    (most, x) => (Number.isFinite(x) ? Math.max(most, Math.abs(x)) : most),
    0,
  );

export const numberText = (value: number): string => String(Number(value.toPrecision(7)));
