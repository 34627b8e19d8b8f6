import { is, type Node } from "../../ir/node.js";
import type { Binding, Expr } from "../loop-ir.js";
import { Expressions } from "./expressions.js";

/** Where the stored nodes of a program live. */
export interface Storage {
  readonly stored: ReadonlySet<Node>;
  /** The node that names the buffer: a leaf for an update in place, else the node itself. */
  readonly homeOf: (node: Node) => Node;
}

/** Turns "the element of this node at these coordinates" into a scalar expression. */
export class ElementBuilder extends Expressions {
  readonly buffers: Node[] = [];
  readonly bindings: Binding[] = [];
  private readonly elements = new Map<string, Expr>();

  constructor(private readonly storage: Storage) {
    super();
  }

  bind(node: Node, written = false): number {
    const home = this.storage.homeOf(node);
    const known = this.buffers.indexOf(home);
    const binding = known >= 0 ? known : this.buffers.push(home) - 1;
    const wasWritten = this.bindings[binding]?.written ?? false;
    this.bindings[binding] = { dtype: node.dtype, written: written || wasWritten };
    return binding;
  }

  private keyOf(node: Node, at: readonly Expr[]): string {
    return `${node.id}@${at.map((coordinate) => this.idOf(coordinate)).join()}`;
  }

  /** Declares an element's value, so that it is neither loaded nor computed again. */
  define(node: Node, at: readonly Expr[], value: Expr): Expr {
    this.elements.set(this.keyOf(node, at), value);
    return value;
  }

  read(node: Node, offset: Expr, guard?: Expr): Expr {
    return this.load(this.bind(node), node.dtype, offset, guard);
  }

  element(node: Node, at: readonly Expr[]): Expr {
    const known = this.elements.get(this.keyOf(node, at));
    if (known) return known;
    const isStored = this.storage.stored.has(node);
    const value = isStored ? this.read(node, this.offset(at, node.axes)) : this.compute(node, at);
    return this.define(node, at, value);
  }

  /** The element of an inline node, from those of its inputs. */
  compute(node: Node, at: readonly Expr[]): Expr {
    const [x, index] = node.inputs;
    if (is(node, "constant")) return this.literal(node.op.value, node.dtype);
    if (is(node, "size")) return this.size(node.op.size);
    if (is(node, "iota")) return at[node.op.position];
    if (is(node, "reshape")) return this.read(x, this.offset(at, node.axes));
    if (is(node, "window")) return this.window(node, at);
    if (is(node, "map")) {
      return this.call(node.op.fn, ...node.inputs.map((input) => this.element(input, at)));
    }
    if (is(node, "view")) {
      const inner = node.op.positions.map((position) => at[position]);
      return this.element(x, inner);
    }
    if (is(node, "gather")) {
      const rank = index.axes.length;
      return this.element(x, [this.element(index, at.slice(0, rank)), ...at.slice(rank)]);
    }
    return this.element(x, at);
  }

  private window({ op, inputs: [x] }: Node<"window">, at: readonly Expr[]): Expr {
    const shifted = this.add(at[op.position], this.size(op.offset));
    const inner = at.with(op.position, shifted);
    if (op.inside) return this.element(x, inner);
    const afterStart = this.call("lessEqual", this.literal(0), shifted);
    const beforeEnd = this.call("less", shifted, this.size(x.axes[op.position].size));
    return this.read(x, this.offset(inner, x.axes), this.call("and", afterStart, beforeEnd));
  }
}
