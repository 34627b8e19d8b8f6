import type { Axis } from "../../ir/axis.js";
import { is, type Node } from "../../ir/node.js";
import { costOf, keepsPosition, operandsOf, type Role, roleOf } from "./node-roles.js";

/** A stored node together with the inline nodes below it. */
export interface Task {
  readonly node: Node;
  readonly role: Role;
  /** The axes that its kernel loops over to give one element each. */
  readonly domain: readonly Axis[];
  /** Stored nodes that it reads at its own position. */
  readonly aligned: ReadonlySet<Node>;
  /** Stored nodes that it reads anywhere else. */
  readonly scattered: ReadonlySet<Node>;
  readonly reads: readonly Node[];
  /** Its elementwise functions, and roughly the instructions that they take. */
  readonly operations: number;
  readonly cost: number;
}

export function taskOf(node: Node, stored: ReadonlySet<Node>): Task {
  const [aligned, scattered] = [new Set<Node>(), new Set<Node>()];
  const seen = new Set<string>();
  let [operations, cost] = [0, 0];
  const visit = (user: Node, wasAligned: boolean): void => {
    operations += Number(is(user, "map"));
    cost += costOf(user);
    const isAligned = wasAligned && keepsPosition(user);
    for (const input of operandsOf(user)) {
      const key = `${input.id} ${isAligned}`;
      if (stored.has(input)) (isAligned ? aligned : scattered).add(input);
      else if (!seen.has(key)) visit(input, isAligned);
      seen.add(key);
    }
  };
  visit(node, true);
  const domain = is(node, "collect") ? node.inputs[0].axes : node.axes;
  const reads = [...new Set([...aligned, ...scattered])];
  return { node, role: roleOf(node), domain, aligned, scattered, reads, operations, cost };
}
