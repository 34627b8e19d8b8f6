/** Lets values whose lives do not overlap share a buffer. */
import { is, type Node } from "../ir/node.js";
import { assumedElements, shapeKey } from "./estimate.js";
import { buffersOf, type Schedule } from "./plan.js";

/** A value takes a free slot only if their sizes are within this factor. */
const LARGEST_MISFIT = 4;
const RECENT_SLOTS = 64;

interface Life {
  first: number;
  last: number;
}

function livesOf({ setup, steps, outputs }: Schedule): Map<Node, Life> {
  const lives = new Map<Node, Life>();
  let now = 0;
  let firstStep = Infinity;
  const touch = (node: Node): void => {
    if (is(node, "leaf")) return;
    const life = lives.get(node) ?? { first: now, last: now };
    const outlivesSetup = life.first < firstStep && now >= firstStep;
    life.last = outlivesSetup ? Infinity : Math.max(life.last, now);
    lives.set(node, life);
  };
  for (const [position, step] of [...setup, ...steps].entries()) {
    if (position === setup.length) firstStep = now;
    if (step.kind === "blocks") {
      // What crosses the border of a loop is needed by every block.
      const crossing = buffersOf(step).filter((node) => lives.has(node) || is(node, "collect"));
      crossing.forEach(touch);
      for (const launch of step.body) {
        launch.buffers.forEach(touch);
        now++;
      }
      crossing.forEach(touch);
    } else buffersOf(step).forEach(touch);
    now++;
  }
  for (const output of outputs) if (lives.has(output)) lives.get(output)!.last = Infinity;
  return lives;
}

interface Slot {
  readonly nodes: Node[];
  elements: number;
  shape: string;
}

/** 1 for the same shape, and more the worse the fit. */
function misfit(slot: Slot, node: Node): number {
  if (slot.shape === shapeKey(node.axes)) return 1;
  const ratio = (assumedElements(node.axes) + 1) / (slot.elements + 1);
  return 0.01 + Math.max(ratio, 1 / ratio);
}

export function assignSlots(schedule: Schedule): Node[][] {
  const lives = livesOf(schedule);
  const slots: Slot[] = [];
  const free: Slot[] = [];
  const freedAt = new Map<number, Slot[]>();
  let released = 0;
  for (const [node, { first, last }] of lives) {
    while (released < first) free.push(...(freedAt.get(released++) ?? []));
    const candidates = free.slice(-RECENT_SLOTS).reverse();
    const fits = candidates.filter((slot) => misfit(slot, node) <= LARGEST_MISFIT);
    let slot = fits.sort((a, b) => misfit(a, node) - misfit(b, node)).at(0);
    if (slot) free.splice(free.lastIndexOf(slot), 1);
    else slots.push((slot = { nodes: [], elements: -1, shape: "" }));
    slot.nodes.push(node);
    const elements = assumedElements(node.axes);
    if (elements > slot.elements) Object.assign(slot, { elements, shape: shapeKey(node.axes) });
    freedAt.set(last, [...(freedAt.get(last) ?? []), slot]);
  }
  return slots.map((slot) => slot.nodes);
}
