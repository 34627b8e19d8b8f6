import { hash, unitInterval } from "../../backends/reference/scalars.js";
import { HostTensor } from "../../ir/host-tensor.js";
import type { Node } from "../../ir/node.js";
import { type Leaf, zeroInitializer } from "../../ir/operations.js";
import { toHostTensor } from "../host-data.js";
import type { LeafSource } from "./leaf-store.js";

function uniformStream(seed: number, path: string, count: number): () => Float32Array {
  const key = [...path].reduce((word, letter) => hash(letter.codePointAt(0)!, word, 0), 0);
  const mixedSeed = hash(0, seed | 0, key);
  let draws = 0;
  return () => {
    const [values, first] = [new Float32Array(count), count * draws++];
    for (let at = 0; at < count; at++) values[at] = unitInterval(hash(first + at, mixedSeed, key));
    return values;
  };
}

/** Names variables by their paths, and starts each from the seed and its path. */
export class StartingValues implements LeafSource<Node<"leaf">> {
  private zeros = new Float32Array();
  private readonly unnamed = new WeakMap<Node, string>();
  private unnamedCount = 0;

  constructor(
    private readonly seed: number,
    private readonly paths: ReadonlyMap<Node, string>,
  ) {}

  nameOf(leaf: Node<"leaf">): string {
    return this.paths.get(leaf) ?? leaf.op.leaf.label;
  }

  dataOf(leaf: Node<"leaf">): Pick<Leaf, "value" | "sizes"> {
    return leaf.op.leaf;
  }

  /** A variable outside the modules is known by the order of first use. */
  private pathOf(leaf: Node): string {
    const path = this.paths.get(leaf) ?? this.unnamed.get(leaf) ?? `#${this.unnamedCount++}`;
    if (!this.paths.has(leaf)) this.unnamed.set(leaf, path);
    return path;
  }

  /** Most state starts at 0. Engines copy what they are given, so one array serves all of it. */
  private zerosFor(count: number): Float32Array {
    if (this.zeros.length < count) this.zeros = new Float32Array(count);
    return this.zeros.subarray(0, count);
  }

  initialValue(leaf: Node<"leaf">, shape: readonly number[]): HostTensor | undefined {
    const { initializer } = leaf.op.leaf;
    if (!initializer) return undefined;
    const path = this.pathOf(leaf.op.leaf.startsAs ?? leaf);
    const count = shape.reduce((product, length) => product * length, 1);
    const values =
      initializer === zeroInitializer
        ? this.zerosFor(count)
        : initializer(count, uniformStream(this.seed, path, count));
    return toHostTensor(path, new HostTensor(values, shape), leaf);
  }
}
