import { is, type Node } from "../../ir/node.js";
import { fixedValue } from "../../ir/size.js";
import { isUnit } from "../fusion/node-roles.js";
import { type Placement, QUAD } from "../layout.js";
import type { Binding, Expr } from "../loop-ir.js";
import { Expressions } from "./expressions.js";

/** Where the stored nodes of a program live. */
export interface Storage {
  readonly stored: ReadonlySet<Node>;
  /** The node that names the buffer: a leaf for an update in place, else the node itself. */
  readonly homeOf: (node: Node) => Node;
  readonly placements: ReadonlyMap<Node, Placement>;
}

/** Turns "the element of this node at these coordinates" into a scalar expression. */
export class ElementBuilder extends Expressions {
  readonly buffers: Node[] = [];
  readonly bindings: Binding[] = [];
  private readonly elements = new Map<string, Expr>();
  private readonly starts = new Map<Node, Expr>();

  constructor(private readonly storage: Storage) {
    super();
  }

  bind(node: Node, written = false): number {
    const home = this.storage.placements.get(node)?.home ?? this.storage.homeOf(node);
    const known = this.buffers.indexOf(home);
    const binding = known >= 0 ? known : this.buffers.push(home) - 1;
    const wasWritten = this.bindings[binding]?.written ?? false;
    this.bindings[binding] = { dtype: home.dtype, written: written || wasWritten };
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

  /** The place of an element within its own value, whose rows may be padded. */
  offsetIn(node: Node, at: readonly Expr[]): Expr {
    const placement = this.storage.placements.get(node);
    if (!placement || placement.firstQuad !== undefined) return this.offset(at, node.axes);
    const [{ size }, quad] = [placement.home.axes.at(-1)!, this.literal(QUAD)];
    const fixed = fixedValue(size);
    const quads = fixed
      ? this.literal(Math.floor(fixed / QUAD))
      : this.call("quotient", this.size(size), quad);
    const row = this.offset(at.slice(0, -1), node.axes.slice(0, -1));
    return this.add(this.mul(this.mul(row, quads), quad), at.at(-1)!);
  }

  /** From a place within a value to the place in its buffer, which it may share. */
  address(node: Node, offset: Expr): Expr {
    const firstQuad = this.storage.placements.get(node)?.firstQuad;
    if (firstQuad === undefined) return offset;
    const start = this.starts.get(node) ?? this.mul(this.argument(firstQuad), this.literal(QUAD));
    this.starts.set(node, start);
    return this.add(start, offset);
  }

  read(node: Node, offset: Expr, guard?: Expr): Expr {
    return this.load(this.bind(node), node.dtype, this.address(node, offset), guard);
  }

  element(node: Node, at: readonly Expr[]): Expr {
    const known = this.elements.get(this.keyOf(node, at));
    if (known) return known;
    const isStored = this.storage.stored.has(node);
    const value = isStored ? this.read(node, this.offsetIn(node, at)) : this.compute(node, at);
    return this.define(node, at, value);
  }

  /** The element of an inline node, from those of its inputs. */
  compute(node: Node, at: readonly Expr[]): Expr {
    const [x, index] = node.inputs;
    if (is(node, "constant")) return this.literal(node.op.value, node.dtype);
    if (is(node, "size")) return this.size(node.op.size);
    if (is(node, "iota")) return at[node.op.position];
    if (is(node, "reshape")) return this.reshape(node, at);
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

  /** An input that is not stored differs only in axes of length 1. */
  private reshape({ axes, inputs: [x] }: Node, at: readonly Expr[]): Expr {
    if (this.storage.stored.has(x)) return this.read(x, this.offset(at, axes));
    const long = at.filter((_, k) => !isUnit(axes[k]));
    const inner = x.axes.map((each) => (isUnit(each) ? this.literal(0) : long.shift()!));
    return this.element(x, inner);
  }

  private window({ op, inputs: [x] }: Node<"window">, at: readonly Expr[]): Expr {
    const shifted = this.add(at[op.position], this.size(op.offset));
    const inner = at.with(op.position, shifted);
    if (op.inside) return this.element(x, inner);
    const afterStart = this.call("lessEqual", this.literal(0), shifted);
    const beforeEnd = this.call("less", shifted, this.size(x.axes[op.position].size));
    return this.read(x, this.offsetIn(x, inner), this.call("and", afterStart, beforeEnd));
  }
}
