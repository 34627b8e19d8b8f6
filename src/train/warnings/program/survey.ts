/** A built model, arranged for the searches for mistakes in it. */
import { isMarked, type Mistake } from "../../../dsl/mistakes/marks.js";
import type { Notebook } from "../../../dsl/mistakes/notebook.js";
import { Tensor } from "../../../dsl/tensor.js";
import { variablesOf } from "../../../dsl/tree.js";
import { is, type Node } from "../../../ir/node.js";
import type { ScalarFunction } from "../../../ir/scalar-functions.js";
import { type Origin, userLine } from "../../../ir/origin.js";
import { topologicalOrder, usersOf } from "../../../ir/traverse.js";
import type { BuiltModel } from "../../instantiate.js";

export const isMap = (node: Node, fn: ScalarFunction): boolean =>
  is(node, "map") && node.op.fn === fn;

export const at = (origin: Origin): string => `at ${userLine(origin) ?? "an unknown line"}`;

/** The nodes of `order` that are sources, or are computed from one through nodes that `passes`. */
export function downstream(
  order: readonly Node[],
  isSource: (node: Node) => boolean,
  passes = (_node: Node): boolean => true,
): Set<Node> {
  const found = new Set<Node>();
  for (const node of order) {
    const follows = node.inputs.some((input) => found.has(input)) && passes(node);
    if (follows || isSource(node)) found.add(node);
  }
  return found;
}

const originsOf = (nodes: readonly Node[]): Set<Origin> =>
  new Set(nodes.map(({ origin }) => origin));

export class Survey {
  readonly notebook: Notebook;
  readonly losses: readonly Node[];
  /** What the losses compute, inputs first, and the readers of each among them. */
  readonly forward: readonly Node[];
  readonly users: ReadonlyMap<Node, readonly Node[]>;
  /** Those of `forward` that vary with the model's weights. */
  readonly learned: ReadonlySet<Node>;
  /** What the embedding and the logits compute. */
  readonly outputs: readonly Node[];
  /** Everything that the steps and the outputs compute. */
  readonly all: readonly Node[];
  /** The next value of each variable that a step changes. */
  readonly updates: ReadonlyMap<Node, Node>;
  /** The model's variables, by path. */
  readonly variables: ReadonlyMap<string, Node<"leaf">>;
  private readonly origins: Record<"loss" | "outputs" | "all", Set<Origin>>;
  private readonly excused = new Map<Mistake, Set<Origin>>();
  private encoderLines?: Set<string>;

  constructor(readonly built: BuiltModel) {
    const { model, phases } = built;
    this.notebook = built.notebook;
    this.losses = phases.flatMap(({ loss, losses = [loss] }) => losses.map(({ node }) => node));
    this.forward = topologicalOrder(this.losses);
    this.users = usersOf(this.forward);
    this.learned = downstream(
      this.forward,
      (node) => is(node, "leaf") && node.dtype === "f32" && !!node.op.leaf.initializer,
    );
    const outputs = [model.embedding ?? [], model.logits ?? []].flat();
    this.outputs = topologicalOrder(outputs.map(({ node }) => node));
    this.all = topologicalOrder([...built.roots, ...this.losses]);
    this.updates = new Map(
      phases.flatMap(({ updates }) =>
        updates.map(({ variable, next }) => [variable.node, next.node]),
      ),
    );
    this.variables = new Map([...variablesOf(model.modules)].map(([path, x]) => [path, x.node]));
    this.origins = {
      loss: originsOf(this.forward),
      outputs: originsOf(this.outputs),
      all: originsOf(this.all),
    };
  }

  /** Whether the node, or a copy that a transformation made of it, is computed there. */
  isIn(part: "loss" | "outputs" | "all", node: Node): boolean {
    return this.origins[part].has(node.origin);
  }

  /** Whether a node stems from a line that also makes a part of the embedding. */
  isInEncoder({ origin }: Node): boolean {
    this.encoderLines ??= new Set(this.outputs.map((node) => at(node.origin)));
    return this.encoderLines.has(at(origin));
  }

  /** Whether the node is marked, or goes into a tensor that is or that a marked layer gave. */
  isMeant(mistake: Mistake, node: Node): boolean {
    if (!this.excused.has(mistake)) {
      const { marked, calls } = this.notebook;
      const tensors = [...marked, ...this.all].filter(({ origin }) => isMarked(mistake, origin));
      // What a marked layer reads may be untrained by mistake, and its own weights are marked anyway.
      const results = [...calls].flatMap(({ layer, result }) =>
        mistake !== "untrained" && isMarked(mistake, layer) && result instanceof Tensor
          ? result.node
          : [],
      );
      this.excused.set(mistake, originsOf(topologicalOrder([...tensors, ...results])));
    }
    return this.excused.get(mistake)!.has(node.origin);
  }
}
