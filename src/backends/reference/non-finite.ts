/** Traces a NaN or an infinity in a result back to the operation that made it. */
import type { HostTensor } from "../../ir/host-tensor.js";
import { is, type Node, typeText } from "../../ir/node.js";
import { libraryLine, userLine } from "../../ir/origin.js";
import { operationText } from "../../ir/print.js";
import { type Interpretation, interpret } from "./interpret.js";

interface Fault {
  readonly node: Node;
  /** How many nodes were computed before this one. */
  readonly turn: number;
  readonly event: string;
  readonly followsGradients: boolean;
}

const isInfinite = (value: number): boolean => Math.abs(value) === Infinity;

export function allFinite({ data }: HostTensor): boolean {
  for (let at = 0; at < data.length; at++) if (!Number.isFinite(data[at])) return false;
  return true;
}

/** The coordinates of an element, as in "[2, 0]". */
export function elementText(shape: readonly number[], at: number): string {
  const below = (k: number): number => shape.slice(k + 1).reduce((a, b) => a * b, 1);
  return `[${shape.map((length, k) => Math.floor(at / below(k)) % length).join(", ")}]`;
}

/** An operation as users know it. */
export function operationName(node: Node): string {
  if (is(node, "host")) return `the host call "${node.op.fn.name}"`;
  if (is(node, "leaf")) return `the ${node.op.leaf.role} "${node.op.leaf.label}"`;
  const names: Record<string, string> = {
    custom: "customGradient",
    select: "where",
    contract: "a matrix product",
  };
  const name = operationText(node).replace(/\{.*/, "");
  return names[name] ?? name;
}

/** The user's line, and the line of the library's layer that it called. */
export function placeOf({ origin }: Node): string {
  const [user, library] = [userLine(origin), libraryLine(origin)];
  const layer = library?.replace(/.*[\\/]/, "");
  return user ? `${user}${layer ? ` (through ${layer})` : ""}` : (library ?? "an unknown line");
}

/** The first element that is a fault. An infinite constant or datum is a mask, and may spread. */
function faultyElement(node: Node, { data }: HostTensor, inputs: readonly HostTensor[]): number {
  const isMask = is(node, "constant") || (is(node, "leaf") && !node.op.leaf.initializer);
  const meetsMask = isMask || inputs.some((input) => input.data.some(isInfinite));
  const inherits = (at: number): boolean =>
    is(node, "map") ? inputs.some((input) => isInfinite(input.data[at])) : meetsMask;
  return data.findIndex((value, at) => Number.isNaN(value) || (isInfinite(value) && !inherits(at)));
}

function eventText(node: Node, value: HostTensor, inputs: HostTensor[], at: number): string {
  const operands = inputs.map(({ data }) => Number(data[at]?.toPrecision(6))).join(", ");
  const action = is(node, "map")
    ? `${operationName(node)}(${operands}) gives`
    : `${operationName(node)} ${is(node, "leaf") ? "holds" : "gives"}`;
  const element = node.axes.length > 0 ? ` in element ${elementText(value.shape, at)}` : "";
  return `${action} ${value.data[at]}${element}${element && ` of ${typeText(node)}`}`;
}

function passText({ node, followsGradients }: Fault): string {
  const { derivation } = node.origin;
  if (is(node, "leaf")) return "before the run";
  if (!derivation) return followsGradients ? "after the backward pass" : "in the forward pass";
  const pass = derivation.mode === "reverse" ? "the backward pass" : "the forward derivative";
  return `in ${pass} of ${operationName(derivation.of)}`;
}

/**
 * Describes the first NaN or infinity that reaches one of `roots`, if any does. With `inF32`, each
 * result is rounded, so that it overflows where a compiled back end does.
 */
export function explainNonFinite(
  roots: readonly Node[],
  setting: Interpretation,
  { inF32 = false } = {},
): string | undefined {
  const faults = new Map<Node, Fault>();
  const afterGradients = new Set<Node>();
  const earliest = (nodes: readonly Node[]): Fault | undefined =>
    nodes.flatMap((node) => faults.get(node) ?? []).sort((a, b) => a.turn - b.turn)[0];
  let turn = 0;

  function observe(node: Node, value: HostTensor, inputs: HostTensor[]): void {
    turn++;
    const followsGradients = node.inputs.some((input) => afterGradients.has(input));
    const isGradient = node.origin.derivation?.mode === "reverse" && !is(node, "constant");
    if (followsGradients || isGradient) afterGradients.add(node);
    if (node.dtype !== "f32") return;
    if (inF32) value.data.set(new Float32Array(value.data));
    if (allFinite(value)) return;
    const inherited = earliest(node.inputs);
    if (inherited) return void faults.set(node, inherited);
    const at = faultyElement(node, value, inputs);
    if (at < 0) return;
    faults.set(node, { node, turn, followsGradients, event: eventText(node, value, inputs, at) });
  }

  interpret(roots, { ...setting, observe });
  const fault = earliest(roots);
  return fault && `${fault.event}, ${passText(fault)}, at ${placeOf(fault.node)}`;
}
