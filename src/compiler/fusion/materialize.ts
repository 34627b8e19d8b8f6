/** Chooses the nodes that are computed once, by one kernel. Every reader recomputes the others. */
import { is, type Node } from "../../ir/node.js";
import { usersOf } from "../../ir/traverse.js";
import { assumedElements, hasWideRows, isAllPairs, NEGLIGIBLE_ELEMENTS } from "../estimate.js";
import type { Layout } from "../layout.js";
import type { Stages } from "../stages.js";
import type { Target } from "../target.js";
import { costOf, isSqueeze, keepsPosition, operandsOf, roleOf } from "./node-roles.js";

/** Instructions that take as long as moving one element to or from memory. */
const INSTRUCTIONS_PER_ACCESS = 16;
/** Bounds the size of a kernel, and so the time to compile it and the depth of recursion. */
const LARGEST_EXPRESSION = 200;
/** Index arithmetic this short is cheaper than a load. */
const FREE_COST = 6;
/** A product's operand may be evaluated once for each tile that needs it. */
const LARGEST_PRODUCT_OPERAND = 12;

/** What it takes to compute an element of an inline node from stored ones. */
interface Recipe {
  /** Costs by node. A node that moves to another position stands for everything below it. */
  readonly steps: ReadonlyMap<Node, number>;
  /** The stored nodes that it reads, and whether it reads each only through a gather. */
  readonly reads: ReadonlyMap<Node, boolean>;
}

const total = (costs: Iterable<number>): number => [...costs].reduce((a, b) => a + b, 0);

function mustBeStored(order: readonly Node[], users: Map<Node, Node[]>, target: Target): Set<Node> {
  const stored = new Set<Node>();
  for (const node of order) {
    const role = roleOf(node);
    if (role !== "inline" || is(node, "collect")) stored.add(node);
    // A carried value is copied out before its loop overwrites it.
    if (node.inputs.some((input) => is(input, "carried"))) stored.add(node);
    const isFree = target.sharedElements && isSqueeze(node);
    const addressesMemory =
      (is(node, "reshape") && !isFree) || (is(node, "window") && !node.op.inside);
    if (role === "opaque" || addressesMemory) for (const input of node.inputs) stored.add(input);
    // Two kernels may round one expression differently. A value that is tested for equality, as in
    // the gradient of a maximum, must be the very one that the other kernel saw.
    if (!is(node, "map") || node.op.fn !== "equal" || node.inputs[0].dtype !== "f32") continue;
    if (node.inputs.some((input) => is(input, "constant"))) continue;
    for (const input of node.inputs) {
      let source = input;
      while (is(source, "view") || is(source, "gather")) source = source.inputs[0];
      const isShared =
        source !== input || users.get(source)!.some((user) => roleOf(user) === "fold");
      if (is(source, "map") && isShared) stored.add(source);
    }
  }
  return stored;
}

interface Demand {
  /** The kernels that would compute the node. */
  readonly kernels: number;
  /** Whether one of them would compute each element many times. */
  readonly repeated: boolean;
  readonly feedsProduct: boolean;
}

/** Sums that read one value along the same axes usually end up in one kernel. */
const likelyKernel = (node: Node): unknown =>
  is(node, "partialReduce") ? `${node.op.reducer} ${node.op.positions}` : node;

function findDemands(
  order: readonly Node[],
  users: Map<Node, Node[]>,
  stored: ReadonlySet<Node>,
): Map<Node, Demand> {
  const demands = new Map<Node, Demand>();
  const kernelsOf = new Map<Node, Set<Node>>();
  for (const node of order.toReversed()) {
    const kernels = new Set<Node>();
    let [repeated, feedsProduct] = [false, false];
    for (const user of users.get(node)!) {
      if (!operandsOf(user).includes(node)) continue;
      for (const kernel of kernelsOf.get(user)!) kernels.add(kernel);
      const passedOn = stored.has(user) || is(user, "map") ? undefined : demands.get(user);
      const spreads = is(user, "view") || is(user, "gather");
      const isGathered = is(user, "gather") && user.inputs[0] === node;
      repeated ||= isGathered || (spreads && user.axes.length > node.axes.length);
      repeated ||= passedOn?.repeated ?? false;
      feedsProduct ||= roleOf(user) === "product" || (passedOn?.feedsProduct ?? false);
    }
    demands.set(node, {
      kernels: new Set([...kernels].map(likelyKernel)).size,
      repeated,
      feedsProduct,
    });
    const mayBeStored = is(node, "map") && (kernels.size > 1 || repeated);
    kernelsOf.set(node, stored.has(node) || mayBeStored ? new Set([node]) : kernels);
  }
  return demands;
}

function recipeOf(node: Node, inputs: readonly Recipe[]): Recipe {
  const steps = new Map(inputs.flatMap((input) => [...input.steps]));
  steps.set(node, costOf(node));
  const reads = new Map<Node, boolean>();
  for (const [k, input] of inputs.entries()) {
    for (const [read, gathered] of input.reads) {
      reads.set(read, (gathered || (is(node, "gather") && k === 0)) && (reads.get(read) ?? true));
    }
  }
  return { steps: keepsPosition(node) ? steps : new Map([[node, total(steps.values())]]), reads };
}

function worthStoring(
  node: Node,
  recipe: Recipe,
  demand: Demand,
  isHoisted: boolean,
  target: Target,
): boolean {
  const cost = total(recipe.steps.values());
  if (cost > LARGEST_EXPRESSION) return true;
  if (recipe.reads.size === 0 && cost <= FREE_COST) return false;
  // A gather of single elements wastes most of each cache line, so it is done as seldom as can be.
  const isFineGather = is(node, "gather") && node.axes.length === 1;
  if (!is(node, "map"))
    return isFineGather && (isHoisted || (demand.repeated && demand.kernels > 1));

  const elements = assumedElements(node.axes);
  const shares = [...recipe.reads].map(([read, gathered]) =>
    gathered ? 0 : Math.min(1, assumedElements(read.axes) / elements),
  );
  // A row of a large value, which a GPU reads in place, must not keep all of that value alive.
  const isOfLarge = (read: Node) =>
    !is(read, "leaf") && assumedElements(read.axes) > NEGLIGIBLE_ELEMENTS;
  const isSmall = target.sharedElements && elements <= NEGLIGIBLE_ELEMENTS;
  if (isSmall && [...recipe.reads.keys()].some(isOfLarge)) return true;
  const outgrowsItsSources = shares.every((share) => share < 1);
  if (outgrowsItsSources && isAllPairs(node.axes, target)) return false;
  // Rows that are made from a number or two, as one-hot codes are, cost less to make than to fetch.
  const isSpread = total(shares) <= 1 / INSTRUCTIONS_PER_ACCESS && hasWideRows(node.axes);
  const gathers = [...recipe.reads.values()].filter(Boolean).length;
  if (isSpread && gathers === 0 && cost <= FREE_COST && !demand.feedsProduct) return false;
  if (demand.repeated || (demand.feedsProduct && cost > LARGEST_PRODUCT_OPERAND)) return true;
  const isMessage = gathers > 0 && hasWideRows(node.axes);
  if (outgrowsItsSources && isMessage) return false;
  if (isHoisted) return true;
  // In accesses for each element: k readers recompute it, or one computes, writes, and k read.
  const recomputing = total(shares) + gathers + cost / INSTRUCTIONS_PER_ACCESS;
  return demand.kernels * recomputing > recomputing + 1 + demand.kernels;
}

export function materialize(
  order: readonly Node[],
  roots: readonly Node[],
  { setup, loopOf }: Stages,
  layout: Layout,
  target: Target,
): Set<Node> {
  const users = usersOf(order);
  const stored = mustBeStored(order, users, target);
  for (const root of roots) stored.add(root);
  const demands = findDemands(order, users, stored);
  const recipes = new Map<Node, Recipe>();
  const asOperand = (node: Node): Recipe =>
    stored.has(node) ? { steps: new Map(), reads: new Map([[node, false]]) } : recipes.get(node)!;

  /** Whether a kernel of every run would otherwise compute this setup node. */
  const isReadByStep = (node: Node): boolean =>
    users.get(node)!.some((user) => {
      if (!operandsOf(user).includes(node)) return false;
      if (!setup.has(user)) return true;
      return !is(user, "map") && !stored.has(user) && isReadByStep(user);
    });

  // Storing an operand to stay within the binding limit changes its earlier readers too.
  for (let settled = false; !settled;) {
    settled = true;
    for (const node of order) {
      const operands = operandsOf(node);
      let recipe = recipeOf(node, operands.map(asOperand));
      const bindsTooMany = () =>
        layout.bindings([node, ...recipe.reads.keys()]) > target.maxBindings;
      while (bindsTooMany() && roleOf(node) !== "opaque") {
        const reads = (operand: Node): number =>
          stored.has(operand) ? 0 : asOperand(operand).reads.size;
        stored.add(operands.reduce((a, b) => (reads(b) > reads(a) ? b : a)));
        recipe = recipeOf(node, operands.map(asOperand));
        settled = false;
      }
      if (stored.has(node)) continue;
      const isHoisted = setup.has(node) && !loopOf.has(node) && isReadByStep(node);
      if (worthStoring(node, recipe, demands.get(node)!, isHoisted, target)) stored.add(node);
      else recipes.set(node, recipe);
    }
  }
  return stored;
}
