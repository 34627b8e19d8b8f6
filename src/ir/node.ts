import { axesText } from "./axis.js";
import { InternTable } from "./intern-table.js";
import type { Node, Operation, OperationKind, TensorType } from "./operations.js";
import { currentOrigin, type Origin } from "./origin.js";

export type { Node, TensorType };

export const is = <Kind extends OperationKind>(node: Node, kind: Kind): node is Node & Node<Kind> =>
  node.op.kind === kind;

export const typeText = ({ dtype, axes, into }: TensorType): string =>
  `${into ? `index<${into.name}>` : dtype}${axesText(axes)}`;

let nextId = 0;
const identities = new WeakMap<object, number>();

function identityOf(value: object): number {
  if (!identities.has(value)) identities.set(value, nextId++);
  return identities.get(value)!;
}

function fieldKey(value: unknown): string {
  if (Array.isArray(value)) return value.map(fieldKey).join(",");
  if (typeof value !== "object" && typeof value !== "function") return String(value);
  const object = value as object;
  return "terms" in object && "text" in object ? String(object.text) : `#${identityOf(object)}`;
}

const interned = new InternTable<Node>();

/** Makes a node with no checks. The builders check types and then call this. */
export function intern(op: Operation, inputs: readonly Node[], type: TensorType): Node {
  const { dtype, axes, into } = type;
  let key = `${dtype} ${into && identityOf(into)}`;
  for (const axis of axes) key += ` ${identityOf(axis)}`;
  for (const field of Object.values(op)) key += `|${fieldKey(field)}`;
  for (const input of inputs) key += `;${input.id}`;
  const known = interned.get(key);
  if (known) return known;
  const origin = currentOrigin() as Origin<Node>;
  return interned.add(key, { id: nextId++, op, inputs, dtype, axes, into, origin });
}

/** The same operation on other inputs of the same axes. */
export const withInputs = (node: Node, inputs: readonly Node[]): Node =>
  inputs.length === node.inputs.length && inputs.every((input, k) => input === node.inputs[k])
    ? node
    : intern(node.op, inputs, node);
