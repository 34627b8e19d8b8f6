/** Merges tasks into kernels: a tail joins the kernel that it reads, and like loops run as one. */
import { is, type Node } from "../../ir/node.js";
import type { BlockLoop } from "../../ir/operations.js";
import { assumedElements, NEGLIGIBLE_ELEMENTS, shapeKey } from "../estimate.js";
import type { Task } from "./task.js";

const LARGEST_KERNEL_COST = 320;
const MOST_TASKS = 24;
const MOST_FOLDS = 4;
/** Searches stop here and answer with the safe choice, which keeps grouping linear in time. */
const SEARCH_BUDGET = 400;
const RECENT_READERS = 6;

/** One kernel, or a block loop with the kernels of its body. */
export class Group {
  readonly tasks: Task[] = [];
  /** Groups of the same scope that must run before this one, and after it. */
  readonly before = new Set<Group>();
  readonly after = new Set<Group>();

  constructor(
    readonly isSetup: boolean,
    readonly blocks?: { readonly loop: BlockLoop; readonly body: readonly Group[] },
  ) {}

  runAfter(earlier: Group): void {
    if (earlier === this) return;
    this.before.add(earlier);
    earlier.after.add(this);
  }

  /** False only when none of `others` has to wait for this group. */
  mayPrecede(others: ReadonlySet<Group>): boolean {
    const reached = new Set(this.after);
    for (const group of reached) {
      if (others.has(group) || reached.size > SEARCH_BUDGET) return true;
      for (const next of group.after) reached.add(next);
    }
    return false;
  }
}

export const isSmallEnough = (tasks: readonly Task[]): boolean =>
  tasks.length <= MOST_TASKS &&
  tasks.filter(({ role }) => role === "fold").length <= MOST_FOLDS &&
  tasks.reduce((sum, { cost }) => sum + cost, 0) <= LARGEST_KERNEL_COST;

/** Tasks with equal keys can share one loop nest. */
export function loopKey({ node, role, domain }: Task): string | undefined {
  const shape = shapeKey(domain);
  if (is(node, "sortedSegment")) return `${shape} by ${node.inputs[2].id}`;
  if (is(node, "reduce") || is(node, "partialReduce")) {
    // The parts of a sum are disjoint, while those of a maximum may overlap.
    const cut = is(node, "partialReduce") ? `parts ${node.op.reducer === "sum"}` : "whole";
    return `${shape} of ${shapeKey(node.inputs[0].axes)} over ${node.op.positions.join()} ${cut}`;
  }
  // The outputs of one call come from a single run of the function.
  if (is(node, "host")) return `host ${node.inputs.map((input) => input.id).join()}`;
  return role === "inline" ? shape : undefined;
}

/**
 * Whether a small task would make others wait for an unrelated reduction, as the running statistics
 * of two views do. One launch saved is not worth keeping both views in memory at once.
 */
function wouldHoldUp(group: Group, task: Task, waitsFor: ReadonlySet<Group>): boolean {
  if (group.after.size === 0 || assumedElements(task.domain) > NEGLIGIBLE_ELEMENTS) return false;
  const isUnrelated = (other: Group): boolean =>
    other !== group && other.tasks[0].role !== "inline" && !other.mayPrecede(new Set([group]));
  return [...waitsFor].some(isUnrelated);
}

/** Groups the tasks of one scope: the whole program, or the body of one block loop. */
export class Grouping {
  readonly groups: Group[] = [];
  readonly groupOf = new Map<Node, Group>();
  private readonly readers = new Map<unknown, Group[]>();

  constructor(private readonly canBind: (nodes: readonly Node[]) => boolean) {}

  private producersOf(nodes: Iterable<Node>): Set<Group> {
    return new Set([...nodes].flatMap((node) => this.groupOf.get(node) ?? []));
  }

  /** What a task could share with a sibling: its large sources, or just being small. */
  private affinities(task: Task): unknown[] {
    const { node, role, reads } = task;
    if (is(node, "host")) return [node.op.fn];
    if (role === "inline" && task.domain.length === 0) return ["scalars"];
    const looped = role === "fold" ? node.inputs[0].axes : task.domain;
    const large = reads.filter((read) => 2 * assumedElements(read.axes) > assumedElements(looped));
    return large.map((read) => this.groupOf.get(read) ?? read);
  }

  private hasRoom({ tasks }: Group, task: Task): boolean {
    if (task.role === "opaque") return true;
    const all = [...tasks, task];
    return isSmallEnough(all) && this.canBind(all.flatMap(({ node, reads }) => [node, ...reads]));
  }

  private findHome(task: Task, isSetup: boolean, waitsFor: ReadonlySet<Group>): Group | undefined {
    const tails = [...this.producersOf(task.aligned)]
      .filter(({ tasks, blocks }) => !blocks && tasks[0].role !== "opaque")
      .filter(({ tasks }) => shapeKey(tasks[0].domain) === shapeKey(task.domain));
    const key = loopKey(task);
    const siblings = this.affinities(task)
      .flatMap((source) => this.readers.get(source)?.slice(-RECENT_READERS) ?? [])
      .filter(({ tasks }) => key !== undefined && loopKey(tasks[0]) === key);
    const unfinished = this.producersOf(task.scattered);
    return [...tails.reverse(), ...siblings.reverse()].find(
      (group) =>
        group.isSetup === isSetup &&
        !unfinished.has(group) &&
        this.hasRoom(group, task) &&
        !group.mayPrecede(waitsFor) &&
        !wouldHoldUp(group, task, waitsFor),
    );
  }

  /** Adds a task whose inputs were added before. It will run no earlier than `notBefore`. */
  add(task: Task, isSetup: boolean, notBefore: Iterable<Node> = []): void {
    const waitsFor = this.producersOf([...task.reads, ...notBefore]);
    let group = this.findHome(task, isSetup, waitsFor);
    if (!group) this.groups.push((group = new Group(isSetup)));
    group.tasks.push(task);
    this.groupOf.set(task.node, group);
    for (const earlier of waitsFor) group.runAfter(earlier);
    for (const source of this.affinities(task)) {
      const readers = this.readers.get(source) ?? [];
      if (readers.at(-1) !== group) readers.push(group);
      this.readers.set(source, readers);
    }
  }

  /** Adds a block loop as one group, since nothing else can run between its blocks. */
  addLoop(loop: BlockLoop, tasks: readonly Task[]): void {
    const body = new Grouping(this.canBind);
    for (const task of tasks) body.add(task, loop.setup);
    const group = new Group(loop.setup, { loop, body: body.groups });
    for (const earlier of this.producersOf(tasks.flatMap((task) => task.reads))) {
      group.runAfter(earlier);
    }
    group.tasks.push(...tasks);
    for (const task of tasks) this.groupOf.set(task.node, group);
    this.groups.push(group);
  }
}
