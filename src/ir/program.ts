import { is, type Node } from "./node.js";
import { withOrigin } from "./origin.js";
import { topologicalOrder } from "./traverse.js";

/** Outputs to read back, and next values for leaves. All of them see the leaves' old values. */
export interface Program {
  readonly outputs: readonly Node[];
  readonly updates: ReadonlyMap<Node, Node>;
}

export const rootsOf = ({ outputs, updates }: Program): Node[] => [...outputs, ...updates.values()];

/** The program with its roots, as `rootsOf` lists them, replaced. */
export function withRoots({ outputs, updates }: Program, roots: readonly Node[]): Program {
  const next = [...updates.keys()].map((leaf, k) => [leaf, roots[outputs.length + k]] as const);
  return { outputs: roots.slice(0, outputs.length), updates: new Map(next) };
}

/** The next value of each state that `roots` track. A state tracked twice advances twice. */
export function trackedUpdates(roots: readonly Node[]): Map<Node, Node> {
  const updates = new Map<Node, Node>();
  for (const node of topologicalOrder(roots)) {
    if (!is(node, "track")) continue;
    const [, state, observed] = node.inputs;
    const advance = (): Node => node.op.rule(updates.get(state) ?? state, observed);
    updates.set(state, withOrigin(node.origin, advance));
  }
  return updates;
}
