/** What a session knows of its leaves: their shapes, and the sizes that these imply. */
import type { Engine } from "../backends/engine.js";
import { hash, unitInterval } from "../backends/reference/scalars.js";
import { type Axis, axisText } from "../ir/axis.js";
import { ArcgradError } from "../ir/errors.js";
import { HostTensor } from "../ir/host-tensor.js";
import { type Node, typeText } from "../ir/node.js";
import { zeroInitializer } from "../ir/operations.js";
import { evaluateSize, type SizeBindings } from "../ir/size.js";
import { toHostTensor } from "./host-data.js";

type LeafNode = Node<"leaf">;

interface Contents {
  readonly shape: readonly number[];
  readonly sizes: SizeBindings;
  /** For an index: its smallest and largest values, and where they are. */
  readonly extremes: readonly { value: number; at: number }[];
  /** The value, until the engine has it. */
  pending?: HostTensor;
}

function extremesOf({ data }: HostTensor): Contents["extremes"] {
  if (data.length === 0) return [];
  let [low, high] = [data[0], data[0]];
  for (let at = 1; at < data.length; at++) {
    const value = data[at];
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high].map((value) => ({ value, at: data.indexOf(value) }));
}

/** The variable that is an axis's whole size, if there is one. */
function soleVariable({ size: { terms } }: Axis): string | undefined {
  const isSole = terms.length === 1 && terms[0].factor === 1 && terms[0].variables.length === 1;
  return isSole ? terms[0].variables[0] : undefined;
}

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

export class LeafStore {
  private readonly contents = new Map<Node, Contents>();
  private zeros = new Float32Array();
  private readonly unnamed = new Map<Node, string>();

  constructor(
    private readonly engine: Engine,
    private readonly seed: number,
    private readonly paths: ReadonlyMap<Node, string>,
  ) {}

  private nameOf(leaf: LeafNode): string {
    return `"${this.paths.get(leaf) ?? leaf.op.leaf.label}" ${typeText(leaf)}`;
  }

  set(leaf: LeafNode, value: HostTensor, sizes: SizeBindings = new Map()): void {
    const extremes = leaf.into ? extremesOf(value) : [];
    this.contents.set(leaf, { shape: value.shape, sizes, extremes, pending: value });
  }

  /** The lengths of the data axes, which all of `leaves` must agree on. */
  sizesFor(leaves: readonly LeafNode[], given: SizeBindings): Map<string, number> {
    const sizes = new Map(given);
    const witnesses = new Map<string, LeafNode>();
    const bind = (name: string, length: number, leaf: LeafNode): void => {
      const known = sizes.get(name);
      if (known === undefined) witnesses.set(name, leaf);
      if ((known ?? length) !== length) {
        const witness = witnesses.get(name);
        throw new ArcgradError(
          `The axis "${name}" has length ${known} in ` +
            `${witness ? this.nameOf(witness) : "the given lengths"} but ${length} in ` +
            `${this.nameOf(leaf)}. Assign data of one size to both, or name the axes apart.`,
        );
      }
      sizes.set(name, length);
    };
    for (const leaf of leaves) {
      const { value, sizes: implied } = leaf.op.leaf;
      if (value && !this.contents.has(leaf)) this.set(leaf, value, implied);
      const contents = this.contents.get(leaf);
      if (!contents) continue;
      for (const [name, length] of contents.sizes) bind(name, length, leaf);
      for (const [position, axis] of leaf.axes.entries()) {
        const name = soleVariable(axis);
        if (name !== undefined) bind(name, contents.shape[position], leaf);
      }
    }
    return sizes;
  }

  /** Checks each leaf against the sizes, gives new ones their starting values, and uploads. */
  prepare(leaves: readonly LeafNode[], sizes: SizeBindings): void {
    const lengthOf = (axis: Axis): number => evaluateSize(axis.size, (name) => sizes.get(name)!);
    for (const leaf of leaves) {
      const shape = leaf.axes.map(lengthOf);
      if (!this.contents.has(leaf)) this.set(leaf, this.initialValue(leaf, shape));
      const contents = this.contents.get(leaf)!;
      if (shape.some((length, position) => length !== contents.shape[position])) {
        throw new ArcgradError(
          `${this.nameOf(leaf)} has the shape [${contents.shape.join(", ")}], but the other data ` +
            `needs [${shape.join(", ")}]. Assign it a value of that shape.`,
        );
      }
      for (const { value, at } of contents.extremes) {
        const length = lengthOf(leaf.into!);
        if (value >= 0 && value < length) continue;
        throw new ArcgradError(
          `Element ${at} of ${this.nameOf(leaf)} is ${value}, outside ${axisText(leaf.into!)} of ` +
            `length ${length}. Positions count from 0; check the data and the length.`,
        );
      }
      if (contents.pending) this.engine.write(leaf, contents.pending);
      contents.pending = undefined;
    }
  }

  has(leaf: LeafNode): boolean {
    return this.contents.has(leaf);
  }

  async read(leaf: LeafNode): Promise<HostTensor> {
    const { pending } = this.contents.get(leaf)!;
    return pending ? new HostTensor(pending.data.slice(), pending.shape) : this.engine.read(leaf);
  }

  /** A variable outside the modules is known by the order of first use. */
  private pathOf(leaf: Node): string {
    const path = this.paths.get(leaf) ?? this.unnamed.get(leaf) ?? `#${this.unnamed.size}`;
    if (!this.paths.has(leaf)) this.unnamed.set(leaf, path);
    return path;
  }

  /** Most state starts at 0. Engines copy what they are given, so one array serves all of it. */
  private zerosFor(count: number): Float32Array {
    if (this.zeros.length < count) this.zeros = new Float32Array(count);
    return this.zeros.subarray(0, count);
  }

  private initialValue(leaf: LeafNode, shape: readonly number[]): HostTensor {
    const { initializer } = leaf.op.leaf;
    if (!initializer) {
      throw new ArcgradError(
        `${this.nameOf(leaf)} has no value; pass its assign(data) to the run.`,
      );
    }
    const path = this.pathOf(leaf.op.leaf.startsAs ?? leaf);
    const count = shape.reduce((product, length) => product * length, 1);
    const values =
      initializer === zeroInitializer
        ? this.zerosFor(count)
        : initializer(count, uniformStream(this.seed, path, count));
    return toHostTensor(path, new HostTensor(values, shape), leaf);
  }
}
