/**
 * How values lie in their buffers on a GPU. A kernel binds few buffers there, so small values share
 * one. And it loads four elements at once only from an aligned place, so a product's operand gets
 * rows of whole quads.
 */
import { axis, sizedAxis } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { is, type Node } from "../ir/node.js";
import { withOrigin } from "../ir/origin.js";
import { addSizes, fixedSize, fixedValue } from "../ir/size.js";
import { assumedElements, isFixed } from "./estimate.js";
import { roleOf } from "./fusion/node-roles.js";
import type { Task } from "./fusion/task.js";
import type { Target } from "./target.js";

export const QUAD = 4;
/** So many of the largest fit in one buffer, whatever its limit. */
const VALUES_IN_BUFFER = 4096;
const SHORTEST_PADDED_ROW = 32;

/** A value that does not simply fill a buffer of its own. */
export interface Placement {
  /** Names the buffer, and gives its size. */
  readonly home: Node;
  /** Where the value starts in a shared buffer. Without this, its rows are padded to whole quads. */
  readonly firstQuad?: number;
}

const storedType = ({ dtype }: Node) => (dtype === "f32" ? "f32" : "i32");
const quadsOf = (node: Node): number => Math.ceil(assumedElements(node.axes) / QUAD);

export class Layout {
  /** The values whose buffers are read or written whole, or from one block to the next. */
  private readonly plain: Set<Node>;
  private readonly reshaped: Set<Node>;
  private readonly blockLengths: Set<string>;

  constructor(
    order: readonly Node[],
    roots: readonly Node[],
    private readonly target: Target,
  ) {
    const opaque = order.filter((node) => roleOf(node) === "opaque");
    const leaves = order.filter((node) => roleOf(node) === "memory");
    const collects = order.filter((node) => is(node, "collect"));
    const whole = opaque.flatMap((node) => [node, ...node.inputs]);
    this.plain = new Set([...roots, ...leaves, ...collects, ...whole]);
    this.reshaped = new Set(order.filter((node) => is(node, "reshape")).flatMap((x) => x.inputs));
    this.blockLengths = new Set(collects.map(({ op }) => op.loop.lengthVariable));
  }

  private sharesBuffer(node: Node): boolean {
    const { sharedElements, maxBufferBytes } = this.target;
    if (!sharedElements || this.plain.has(node) || !isFixed(node.axes)) return false;
    const largest = Math.min(sharedElements, maxBufferBytes / 4 / VALUES_IN_BUFFER);
    return quadsOf(node) * QUAD <= largest;
  }

  /** How many buffers a kernel binds to reach these values. */
  bindings(nodes: Iterable<Node>): number {
    return new Set(Array.from(nodes, (x) => (this.sharesBuffer(x) ? storedType(x) : x))).size;
  }

  /** `stretches` lists the tasks that run together, in order, and `setup` those that run first. */
  place(
    setup: readonly (readonly Task[])[],
    stretches: readonly (readonly Task[])[],
    needsMemory: (node: Node) => boolean,
  ): Map<Node, Placement> {
    if (!this.target.sharedElements) return new Map();
    const products = [...setup, ...stretches].flat().filter(({ role }) => role === "product");
    const padded = products.flatMap(({ reads }) => reads).filter((node) => this.gainsPadding(node));
    const sharing = (["f32", "i32"] as const).flatMap((dtype) => {
      const belongs = (x: Node) =>
        needsMemory(x) && this.sharesBuffer(x) && storedType(x) === dtype;
      return inOneBuffer(dtype, setup.flat(), stretches, belongs);
    });
    return new Map([...padded.map((x) => [x, { home: withPaddedRows(x) }] as const), ...sharing]);
  }

  private gainsPadding(node: Node): boolean {
    const isFree = !this.plain.has(node) && !this.reshaped.has(node) && !this.sharesBuffer(node);
    if (!isFree || node.dtype !== "f32" || node.axes.length < 2) return false;
    const { size } = node.axes.at(-1)!;
    const length = fixedValue(size);
    // The runner knows the values that grow with a block by an axis of just that length.
    if (length === undefined) return !this.blockLengths.has(size.text);
    return length >= SHORTEST_PADDED_ROW && length % QUAD !== 0;
  }
}

function withPaddedRows({ axes, origin }: Node): Node {
  const { name, size } = axes.at(-1)!;
  const row = sizedAxis(name, addSizes(size, fixedSize(QUAD - 1)));
  return withOrigin(origin, () => ir.alias(ir.constant(0, "f32", axes.with(-1, row))));
}

/** A value of the setup stage keeps its place. Any other leaves it to a later one of its size. */
function inOneBuffer(
  dtype: "f32" | "i32",
  setup: readonly Task[],
  stretches: readonly (readonly Task[])[],
  belongs: (node: Node) => boolean,
): [Node, Placement][] {
  const computedBy = (tasks: readonly Task[]) => tasks.map(({ node }) => node).filter(belongs);
  const lastRead = new Map<Node, number>();
  stretches.forEach((tasks, time) =>
    tasks.flatMap(({ reads }) => reads).forEach((read) => lastRead.set(read, time)),
  );
  const firstQuads = new Map<Node, number>();
  const [free, endingAt] = [new Map<number, number[]>(), stretches.map((): Node[] => [])];
  let end = 0;
  const append = (quads: number): number => (end += quads) - quads;
  const place = (node: Node) =>
    firstQuads.set(node, free.get(quadsOf(node))?.pop() ?? append(quadsOf(node)));

  computedBy(setup).forEach(place);
  for (const [time, tasks] of stretches.entries()) {
    for (const node of computedBy(tasks)) {
      place(node);
      endingAt[lastRead.get(node) ?? time].push(node);
    }
    for (const node of endingAt[time]) {
      free.set(quadsOf(node), [...(free.get(quadsOf(node)) ?? []), firstQuads.get(node)!]);
    }
  }
  const home = ir.alias(ir.constant(0, dtype, [axis("smallValues", end * QUAD)]));
  return Array.from(firstQuads, ([node, firstQuad]) => [node, { home, firstQuad }]);
}
