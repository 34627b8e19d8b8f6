/**
 * Merges kernels once they are in order, for a GPU, where a launch costs as much as a small kernel.
 * By now it is known which values reach memory and which updates go in place, so bindings can be
 * counted exactly. A kernel moves only if that keeps no large value alive for longer.
 */
import { is, type Node } from "../../ir/node.js";
import {
  assumedElements,
  isAllPairs,
  isFixed,
  NEGLIGIBLE_ELEMENTS,
  shapeKey,
} from "../estimate.js";
import { sidesOf } from "../passes/products.js";
import type { Target } from "../target.js";
import { type Group, isSmallEnough, loopKey } from "./group.js";
import { type Task, taskOf } from "./task.js";

/** The search for a partner goes back this far, which keeps merging linear in time. */
const RECENT_KERNELS = 256;
/** A value of up to this fixed size, as a layer's weights have, may wait for its reader. */
const LIGHT_ELEMENTS = 2 ** 20;

export interface MergeRules {
  readonly stored: ReadonlySet<Node>;
  /** The leaf or the collected value whose buffer a node has, or else the node. */
  readonly homeOf: (node: Node) => Node;
  /** How many buffers one kernel of these tasks would bind. */
  readonly bindingsOf: (tasks: readonly Task[]) => number;
  readonly target: Target;
}

/** A kernel of one or more groups, or a block loop. It runs after those of smaller `time`. */
interface Entry {
  readonly groups: readonly Group[];
  readonly tasks: readonly Task[];
  readonly time: number;
}

export type Merged = Pick<Group, "tasks" | "blocks">;

const nodesOf = (tasks: readonly Task[]): Node[] => tasks.map(({ node }) => node);
const foldsOf = (tasks: readonly Task[]): Task[] => tasks.filter(({ role }) => role === "fold");
const feeds = (first: readonly Task[], second: readonly Task[]): boolean =>
  first.some(({ node }) => second.some(({ reads }) => reads.includes(node)));

/** The summed position, if the tasks are just the partial sums of a matrix's rows or columns. */
function summedPosition([{ node }, ...others]: readonly Task[]): number | undefined {
  if (others.length > 0 || !is(node, "partialReduce") || node.op.reducer !== "sum") return;
  const isMatrix = node.dtype === "f32" && node.inputs[0].axes.length === 2;
  return isMatrix && node.op.positions.length === 1 ? node.op.positions[0] : undefined;
}

/**
 * Whether a product of matrices should add up these partial sums tile by tile. Its workgroups are then
 * as many as the parts along that side, which is enough only if the other side is long too.
 */
function takesSums(product: readonly Task[], sums: readonly Task[], target: Target): boolean {
  const [{ node }, position] = [product[0], summedPosition(sums)];
  if (position === undefined || !is(node, "contract") || node.axes.length !== 2) return false;
  const { leftOnly, rightOnly } = sidesOf(node.op, 2);
  return (
    isAllPairs(node.axes, target) &&
    leftOnly.length * rightOnly.length === 1 &&
    shapeKey(sums[0].node.inputs[0].axes) === shapeKey(node.axes) &&
    foldsOf(product).every((fold) => summedPosition([fold]) !== position)
  );
}

function shareLoops(first: readonly Task[], second: readonly Task[]): boolean {
  const [[a], [b]] = [first, second];
  if (shapeKey(a.domain) !== shapeKey(b.domain)) return false;
  if (a.role === b.role) return loopKey(a) !== undefined && loopKey(a) === loopKey(b);
  if (b.role === "inline" && feeds(first, second)) return true;
  // Few threads of a fold would do the other's work.
  const roles = [a.role, b.role].sort().join();
  return roles === "fold,inline" && assumedElements(a.domain) <= NEGLIGIBLE_ELEMENTS;
}

class Merger {
  private readonly entryOf = new Map<Group, Entry>();

  constructor(private readonly rules: MergeRules) {}

  /** The tasks of one kernel that does the work of both, if there can be one. */
  private joined(first: readonly Task[], second: readonly Task[]): Task[] | undefined {
    const { stored, homeOf, target } = this.rules;
    const isSum = takesSums(first, second, target) && feeds(first, second);
    if (!isSum && !shareLoops(first, second)) return undefined;
    const scatteredBy = ({ node, role, scattered }: Task): Iterable<Node> => {
      if (role !== "fold" || !(isSum || first[0].role === "product")) return scattered;
      return stored.has(node.inputs[0]) ? [] : taskOf(node.inputs[0], stored).scattered;
    };
    const disturbs = (writers: readonly Task[], readers: readonly Task[]): boolean => {
      const written = new Set(nodesOf(writers).map(homeOf));
      return readers.some((task) => [...scatteredBy(task)].some((x) => written.has(homeOf(x))));
    };
    if (disturbs(first, second) || disturbs(second, first)) return undefined;
    // The main operation comes first, and each elementwise task after those that it reads.
    const leads = first[0].role === "inline" && second[0].role !== "inline";
    const tasks = leads ? [second[0], ...first, ...second.slice(1)] : [...first, ...second];
    return isSmallEnough(tasks) ? tasks : undefined;
  }

  private timesOf(entry: Entry, side: "before" | "after", but: Entry): number[] {
    return entry.groups
      .flatMap((group) => [...group[side]].flatMap((other) => this.entryOf.get(other) ?? []))
      .filter((other) => other !== entry && other !== but)
      .map(({ time }) => time);
  }

  /** When both can run, if there is such a time. */
  private meetingTime(first: Entry, second: Entry): number | undefined {
    const isLight = (node: Node): boolean =>
      is(this.rules.homeOf(node), "leaf") ||
      (isFixed(node.axes) && assumedElements(node.axes) <= LIGHT_ELEMENTS);
    const stillRead = new Set(second.tasks.flatMap(({ reads }) => reads));
    const mayWait = first.tasks.every(({ reads }) =>
      reads.every((x) => isLight(x) || stillRead.has(x) || nodesOf(first.tasks).includes(x)),
    );
    const isSum = takesSums(first.tasks, second.tasks, this.rules.target);
    const mayHurry = isSum || nodesOf(second.tasks).every(isLight);
    const earliest = this.timesOf(second, "before", first).reduce((a, b) => Math.max(a, b), -1);
    const latest = this.timesOf(first, "after", second).reduce((a, b) => Math.min(a, b), Infinity);
    if (earliest < first.time && mayHurry) return first.time;
    if (latest > second.time && mayWait) return second.time;
    return earliest < latest && mayWait && mayHurry ? (earliest + latest) / 2 : undefined;
  }

  /** Of the earlier kernels, the one that has the most bindings in common. */
  private bestMerge(earlier: readonly Entry[], entry: Entry) {
    const { bindingsOf, target } = this.rules;
    let best: { partner: Entry; merged: Entry; saved: number } | undefined;
    for (const partner of earlier) {
      const [first, second] = partner.time <= entry.time ? [partner, entry] : [entry, partner];
      const tasks = this.joined(first.tasks, second.tasks);
      const time = tasks && this.meetingTime(first, second);
      if (!tasks || time === undefined || bindingsOf(tasks) > target.maxBindings) continue;
      const saved = bindingsOf(first.tasks) + bindingsOf(second.tasks) - bindingsOf(tasks);
      const merged = { groups: [...first.groups, ...second.groups], tasks, time };
      if (saved >= (best?.saved ?? 0)) best = { partner, merged, saved };
    }
    return best;
  }

  private register(entry: Entry): Entry {
    for (const group of entry.groups) this.entryOf.set(group, entry);
    return entry;
  }

  merge(order: readonly Group[]): Merged[] {
    const entries = order.map((group, time) =>
      this.register({ groups: [group], tasks: group.tasks, time }),
    );
    const isKernel = ({ groups, tasks }: Entry) => !groups[0].blocks && tasks[0].role !== "opaque";
    const kernels: Entry[] = [];
    for (let entry of entries.filter(isKernel)) {
      for (let best; (best = this.bestMerge(kernels.slice(-RECENT_KERNELS), entry));) {
        kernels.splice(kernels.lastIndexOf(best.partner), 1);
        entry = this.register(best.merged);
      }
      kernels.push(entry);
    }
    return [...new Set(this.entryOf.values())]
      .sort((a, b) => a.time - b.time)
      .map(({ tasks, groups }) => ({ tasks: [...tasks], blocks: groups[0].blocks }));
  }
}

export const mergeKernels = (order: readonly Group[], rules: MergeRules): Merged[] =>
  new Merger(rules).merge(order);
