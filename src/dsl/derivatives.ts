import { pullBack, pushForward } from "../autodiff/differentiate.js";
import type { Derivative } from "../autodiff/rules.js";
import { sameAxes } from "../ir/axis.js";
import * as ir from "../ir/build.js";
import { filledLike } from "../ir/math.js";
import { type Node, typeText } from "../ir/node.js";
import type { CustomRule } from "../ir/operations.js";
import { fail } from "../ir/origin.js";
import { listed } from "../ir/quote.js";
import { sizeVariables } from "../ir/size.js";
import { leavesOf } from "../ir/traverse.js";
import { type AnyTensor, nodeOf, Tensor } from "./tensor.js";
import { flattenTree, type Like, mapTree, type Tree } from "./tree.js";
import type { Names, Scalar } from "./types.js";

const nodesOf = (operation: string, tree: Tree): Node[] =>
  flattenTree(operation, tree).tensors.map((tensor) => tensor.node);

function realNodesOf(operation: string, tree: Tree): Node[] {
  const nodes = nodesOf(operation, tree);
  const discrete = nodes.find((node) => node.dtype !== "f32");
  if (discrete) fail(operation, `only f32 has derivatives, but got ${typeText(discrete)}`);
  return nodes;
}

function seedsFor(operation: string, nodes: readonly Node[], seeds: Tree): Node[] {
  const given = realNodesOf(operation, seeds);
  if (given.length !== nodes.length || !given.every((x, k) => sameAxes(x.axes, nodes[k].axes))) {
    const [expected, got] = [nodes, given].map((list) => listed(list.map(typeText)));
    fail(operation, `expected a direction of ${expected}, but got ${got}`);
  }
  return given;
}

const dataLengths = ({ axes }: Node): string[] => axes.flatMap(({ size }) => sizeVariables(size));
const noDerivative: CustomRule = () => [undefined];

/** A derivative such as that of a sum reads no data, yet needs the lengths that the data shows. */
function withLengthsOf(original: Node, derivative: Node): Node {
  const needed = dataLengths(original);
  if (needed.length === 0) return derivative;
  const shown = leavesOf([derivative]).flatMap(dataLengths);
  const isShown = needed.every((name) => shown.includes(name));
  return isShown ? derivative : ir.custom(derivative, [original], noDerivative);
}

const filledIn = <T extends Tree>(like: T, derivatives: readonly Derivative[]): Like<T> =>
  mapTree("derivative", like, ({ node }, k) => {
    return new Tensor(withLengthsOf(node, derivatives[k] ?? filledLike(node, 0)));
  });

/** Equal expressions are one node, so an argument needs an identity apart from what f captures. */
const distinct = <T extends Tree>(operation: string, tree: T): Like<T> & Tree =>
  mapTree(operation, tree, ({ node }) => new Tensor(ir.alias(node))) as Like<T> & Tree;

function pullBackScalar(loss: Scalar, variables: Tree): Derivative[] {
  const node = nodeOf("grad", loss);
  if (node.axes.length > 0 || node.dtype !== "f32") {
    fail(
      "grad",
      `needs an f32 scalar, but got ${loss}; reduce it with sum() or mean(), or use vjp`,
    );
  }
  return pullBack([node], [filledLike(node, 1)], realNodesOf("grad", variables));
}

/** The gradient of a scalar for tensors that it was built from, such as `parametersOf(model)`. */
export const gradients = <const T extends Tree>(loss: Scalar, variables: T): Like<T> =>
  filledIn(variables, pullBackScalar(loss, variables));

/** As `gradients`, with `undefined` for each variable that no gradient reaches. */
export const reachedGradients = (
  loss: Scalar,
  variables: readonly Tensor[],
): (Tensor | undefined)[] =>
  pullBackScalar(loss, variables).map((node) => node && new Tensor(node));

/** Turns a scalar function into one that gives its value and its gradient. */
export function valueAndGrad<T extends Tree>(f: (x: T) => Scalar): (x: T) => [Scalar, Like<T>] {
  return (x) => {
    const variables = distinct("grad", x) as unknown as T;
    const value = f(variables);
    return [value, gradients(value, variables)];
  };
}

/** Turns a scalar function into its gradient. It nests to any order. */
export const grad =
  <T extends Tree>(f: (x: T) => Scalar) =>
  (x: T): Like<T> =>
    valueAndGrad(f)(x)[1];

/** The value of f at x, and the function that multiplies a cotangent by the Jacobian there. */
export function vjp<const T extends Tree, const Out extends Tree>(
  f: (x: Like<T>) => Out,
  x: T,
): [Out, (cotangent: Like<Out>) => Like<T>] {
  const variables = distinct("vjp", x);
  const value = f(variables);
  const outputs = realNodesOf("vjp", value);
  const pull = (cotangent: Like<Out>): Like<T> => {
    const seeds = seedsFor("vjp", outputs, cotangent as Tree);
    return filledIn(x, pullBack(outputs, seeds, realNodesOf("vjp", variables)));
  };
  return [value, pull];
}

/** The value of f at x, and its derivative there along `tangent`. */
export function jvp<const T extends Tree, const Out extends Tree>(
  f: (x: Like<T>) => Out,
  x: T,
  tangent: Like<T>,
): [Out, Like<Out>] {
  const variables = distinct("jvp", x);
  const value = f(variables);
  const inputs = realNodesOf("jvp", variables);
  const seeds = seedsFor("jvp", inputs, tangent as Tree);
  return [value, filledIn(value, pushForward(nodesOf("jvp", value), inputs, seeds))];
}

type Cotangents<Args extends AnyTensor[]> = { [K in keyof Args]: Like<Args[K]> | undefined };

/**
 * Gives `f` a derivative of your own. `backward` maps the output's cotangent to one for each
 * argument, or to `undefined` for none. Forward mode and higher orders follow from it.
 */
export function customGradient<Args extends AnyTensor[], Out extends Names>(
  f: (...args: Args) => Tensor<Out>,
  backward: (cotangent: Tensor<Out>, args: Args, output: Tensor<Out>) => [...Cotangents<Args>],
): (...args: Args) => Tensor<Out> {
  const rule: CustomRule = (cotangent, args, output) => {
    const tensors = args.map((arg) => new Tensor(arg)) as Args;
    const pulled = backward(new Tensor(cotangent), tensors, new Tensor(output));
    if (!Array.isArray(pulled) || pulled.length !== args.length) {
      fail("customGradient", `backward must return an array of ${args.length}, one per argument`);
    }
    return pulled.map((part?: AnyTensor) => part && nodeOf("customGradient", part));
  };
  return (...args) => {
    const nodes = args.map((arg) => nodeOf("customGradient", arg));
    const cutOff = nodes.map((node) => new Tensor(ir.stopGradient(node, { forRule: true })));
    return new Tensor(ir.custom(nodeOf("customGradient", f(...(cutOff as Args))), nodes, rule));
  };
}
