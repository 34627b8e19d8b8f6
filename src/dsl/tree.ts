/** Trees of tensors: arrays, plain objects and layers, nested to any depth. */
import type { HostTensor } from "../ir/host-tensor.js";
import { fail } from "../ir/origin.js";
import { described } from "./checks.js";
import { type AnyTensor, Tensor } from "./tensor.js";
import type { DType, Names } from "./types.js";
import { type AnyVariable, Variable } from "./variable.js";

/** A tensor, or arrays and objects of tensors. */
export type Tree = AnyTensor | readonly Tree[] | { readonly [name: string]: Tree };

/** A tree of the same form whose leaves are plain tensors, as a derivative's are. */
export type Like<T> = Tree extends T
  ? Tree
  : T extends Tensor<infer A extends Names, infer D extends DType>
    ? Tensor<A, D>
    : { -readonly [K in keyof T]: Like<T[K]> };

/** A tree of the same form that holds computed values. */
export type Values<T> = Tree extends T
  ? unknown
  : T extends AnyTensor
    ? HostTensor
    : { -readonly [K in keyof T]: Values<T[K]> };

/** Layers, parameters and state, in arrays and objects. Anything else in it is passed over. */
export type Modules = object;

const isBranch = (value: unknown): value is object =>
  (typeof value === "object" && value !== null && !ArrayBuffer.isView(value)) ||
  typeof value === "function";

/** Every object in a tree, under the first path that reaches it. Tensors end a path. */
export function walk(tree: unknown): Map<object, string> {
  const paths = new Map<object, string>();
  const visit = (value: unknown, path: string): void => {
    if (!isBranch(value) || paths.has(value)) return;
    paths.set(value, path);
    if (value instanceof Tensor) return;
    for (const [name, child] of Object.entries(value))
      visit(child, path ? `${path}.${name}` : name);
  };
  visit(tree, "");
  return paths;
}

/** The parameters and state in a tree, by path. */
export function variablesOf(modules: Modules): Map<string, AnyVariable> {
  const found = new Map<string, AnyVariable>();
  for (const [value, path] of walk(modules)) {
    if (!(value instanceof Variable) || !value.node.op.leaf.initializer) continue;
    if (found.has(path))
      fail("modules", `two variables have the path ${described(path)}; rename one`);
    found.set(path, value);
  }
  return found;
}

/** The learned parameters in a tree, by path. */
export function parametersOf(modules: Modules): Record<string, Variable> {
  const learned = [...variablesOf(modules)].filter(([, { role }]) => role === "parameter");
  return Object.fromEntries(learned) as Record<string, Variable>;
}

/** The tensors of a tree in order, and a way to build the same tree around other leaves. */
export function flattenTree(
  operation: string,
  tree: Tree,
): { tensors: AnyTensor[]; rebuild: <Result>(leaves: readonly unknown[]) => Result } {
  const mapLeaves = (
    branch: unknown,
    leaf: (tensor: AnyTensor) => unknown,
    enclosing: readonly unknown[] = [],
  ): unknown => {
    if (branch instanceof Tensor) return leaf(branch);
    if (enclosing.includes(branch)) fail(operation, "expected a tree, but it contains itself");
    const inner = (child: unknown) => mapLeaves(child, leaf, [...enclosing, branch]);
    if (Array.isArray(branch)) return branch.map(inner);
    if (typeof branch !== "object" || branch === null || branch instanceof Promise) {
      const advice = typeof branch === "function" ? "; for a layer, pass parametersOf(layer)" : "";
      fail(operation, `expected tensors, in arrays or objects, not ${described(branch)}${advice}`);
    }
    const entries = Object.entries(branch).map(([name, child]) => [name, inner(child)]);
    return Object.fromEntries(entries);
  };
  const tensors: AnyTensor[] = [];
  mapLeaves(tree, (tensor) => tensors.push(tensor));
  const rebuild = <Result>(leaves: readonly unknown[]): Result => {
    let next = 0;
    return mapLeaves(tree, () => leaves[next++]) as Result;
  };
  return { tensors, rebuild };
}

/** The same tree with each tensor replaced. `k` counts the tensors in order. */
export function mapTree<T extends Tree>(
  operation: string,
  tree: T,
  replace: (tensor: AnyTensor, k: number) => AnyTensor,
): Like<T> {
  const { tensors, rebuild } = flattenTree(operation, tree);
  return rebuild(tensors.map(replace));
}
