import { sameAxes } from "../ir/axis.js";
import { add } from "../ir/math.js";
import { is, type Node, typeText, withInputs } from "../ir/node.js";
import { applyRule } from "../ir/operations.js";
import { derivativeOrigin, fail, withOrigin } from "../ir/origin.js";
import { dependencyOrder, memoizedWalk } from "../ir/traverse.js";
import { type Derivative, forwardRules, reverseRules, type Transposer } from "./rules.js";

/** The inputs that a derivative can flow through. */
function differentiableInputs(node: Node): readonly Node[] {
  if (node.dtype !== "f32" || node.op.kind === "stopGradient") return [];
  return node.op.kind === "track" ? node.inputs.slice(0, 1) : node.inputs;
}

/** The nodes between `variables` and `outputs`, inputs first. */
export function activeNodes(outputs: readonly Node[], variables: Iterable<Node>): Set<Node> {
  const sources = new Set(variables);
  const active = new Set<Node>();
  for (const node of dependencyOrder(outputs, differentiableInputs)) {
    const reached = sources.has(node) || differentiableInputs(node).some((x) => active.has(x));
    if (reached && node.dtype === "f32") active.add(node);
  }
  return active;
}

/**
 * The body of a custom derivative is differentiated for what it captures. That derivative varies
 * with the body's arguments, so it is built on them and not on their cut-off copies.
 */
function bodyOpener(active: ReadonlySet<Node>): (node: Node) => Node {
  const entersBody = [...active].some((node) => is(node, "custom") && active.has(node.inputs[0]));
  if (!entersBody) return (node) => node;
  const outside = (node: Node): readonly Node[] => node.inputs.slice(is(node, "custom") ? 1 : 0);
  return memoizedWalk<Node, Node>(outside, (node, opened) => {
    const inputs = outside(node).map(opened);
    if (is(node, "stopGradient") && node.op.forRule) return inputs[0];
    const all = is(node, "custom") ? [node.inputs[0], ...inputs] : inputs;
    return withOrigin(node.origin, () => withInputs(node, all));
  });
}

function accumulate(sums: Map<Node, Node>, node: Node, part: Derivative): void {
  if (!part) return;
  if (part.dtype !== "f32" || !sameAxes(part.axes, node.axes)) {
    fail("derivative", `got ${typeText(part)} for a value of type ${typeText(node)}`);
  }
  const sum = sums.get(node);
  sums.set(node, sum ? add(sum, part) : part);
}

/** Reverse mode: the cotangent of each variable, given those of the outputs. */
export function pullBack(
  outputs: readonly Node[],
  seeds: readonly Node[],
  variables: readonly Node[],
): Derivative[] {
  const active = activeNodes(outputs, variables);
  const opened = bodyOpener(active);
  const cotangents = new Map<Node, Node>();
  outputs.forEach((output, k) => accumulate(cotangents, output, seeds[k]));
  // Each use of a repeated value is summed down at once. Adding the uses up first would keep every
  // one of them in memory at full size.
  const wanted = new Set(variables);
  const send = (node: Node, part: Derivative): void => {
    if (part && is(node, "view") && !wanted.has(node) && sameAxes(part.axes, node.axes)) {
      send(node.inputs[0], applyRule(reverseRules, node, part, 0));
    } else accumulate(cotangents, node, part);
  };
  for (const node of [...active].reverse()) {
    const cotangent = cotangents.get(node);
    if (!cotangent) continue;
    withOrigin(derivativeOrigin(node, "reverse"), () => {
      for (const [k, input] of differentiableInputs(node).entries()) {
        if (!active.has(input)) continue;
        send(input, applyRule(reverseRules, opened(node), cotangent, k));
      }
    });
  }
  return variables.map((variable) => cotangents.get(variable));
}

const transposeLinear: Transposer = (expression, variable, cotangent) =>
  pullBack([expression], [cotangent], [variable])[0];

/** Forward mode: the tangent of each output, given those of the variables. */
export function pushForward(
  outputs: readonly Node[],
  variables: readonly Node[],
  seeds: readonly Node[],
): Derivative[] {
  const tangents = new Map<Node, Node>();
  variables.forEach((variable, k) => accumulate(tangents, variable, seeds[k]));
  const active = activeNodes(outputs, variables);
  const opened = bodyOpener(active);
  for (const node of active) {
    withOrigin(derivativeOrigin(node, "forward"), () => {
      for (const [k, input] of differentiableInputs(node).entries()) {
        const tangent = tangents.get(input);
        if (!tangent) continue;
        const part = applyRule(forwardRules, opened(node), tangent, k, transposeLinear);
        accumulate(tangents, node, part);
      }
    });
  }
  return outputs.map((output) => tangents.get(output));
}
