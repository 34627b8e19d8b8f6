import { type Node, typeText } from "./node.js";
import { applyRule, type OperationKind, type RuleTable } from "./operations.js";
import { topologicalOrder } from "./traverse.js";

const kindOnly = ({ op }: Node): string => op.kind;

const titles: RuleTable<OperationKind, [], string> = {
  leaf: ({ op }) => `${op.leaf.role} ${JSON.stringify(op.leaf.label)}`,
  constant: ({ op }) => String(op.value),
  size: ({ op }) => `size ${op.size.text}`,
  iota: ({ op }) => `iota{${op.position}}`,
  map: ({ op }) => op.fn,
  view: ({ op }) => `view{${op.positions.join()}}`,
  reshape: kindOnly,
  window: ({ op }) => `window{${op.position} from ${op.offset.text}}`,
  reduce: ({ op }) => `${op.reducer}{${op.positions.join()}}`,
  contract: ({ op }) => `contract{${op.left.join()} ${op.right.join()}}`,
  gather: kindOnly,
  segment: ({ op }) => `${op.reducer}By`,
  argsort: kindOnly,
  search: kindOnly,
  asIndex: kindOnly,
  sparse: kindOnly,
  stopGradient: kindOnly,
  alias: kindOnly,
  custom: kindOnly,
  track: kindOnly,
  host: ({ op }) => `host{${JSON.stringify(op.fn.name)} ${op.output}}`,
  sortedSegment: ({ op }) => `${op.reducer}By`,
  partialReduce: ({ op }) => `partial ${op.reducer}{${op.positions.join()}}`,
  partialContract: ({ op }) => `partial contract{${op.left.join()} ${op.right.join()}}`,
  starts: kindOnly,
  putRows: kindOnly,
  carried: kindOnly,
  collect: ({ op }) => `collect{${[op.position ?? [], op.reducer ?? []].flat().join(" ")}}`,
};

/** What a node does, without its inputs. */
export const operationText = (node: Node): string => applyRule(titles, node);

/** One line for each node, inputs first. */
export function printProgram(roots: readonly Node[]): string {
  const order = topologicalOrder(roots);
  const names = new Map(order.map((node, position) => [node, `%${position}`]));
  const list = (nodes: readonly Node[]): string => nodes.map((node) => names.get(node)).join(", ");
  const lines = order.map((node) => {
    const inputs = node.inputs.length > 0 ? `(${list(node.inputs)})` : "";
    return `${names.get(node)}: ${typeText(node)} = ${operationText(node)}${inputs}`;
  });
  return [...lines, `return ${list(roots)}`].join("\n");
}
