/** What a session knows of its leaves: their shapes, and the sizes that these imply. */
import { type Axis, axisText } from "../../ir/axis.js";
import { ArcgradError } from "../../ir/errors.js";
import { copyOf, type HostTensor } from "../../ir/host-tensor.js";
import { type TensorType, typeText } from "../../ir/node.js";
import type { Leaf } from "../../ir/operations.js";
import { evaluateSize, type SizeBindings } from "../../ir/size.js";

/** Where leaves get their names, and their values until they are assigned. */
export interface LeafSource<L> {
  nameOf(leaf: L): string;
  dataOf(leaf: L): Pick<Leaf, "value" | "sizes">;
  initialValue(leaf: L, shape: readonly number[]): HostTensor | undefined;
}

interface Memory<L> {
  write(leaf: L, value: HostTensor): void;
  read(leaf: L): Promise<HostTensor>;
}

interface Contents {
  readonly shape: readonly number[];
  readonly sizes: SizeBindings;
  readonly mostBytes: number;
  /** For an index: its smallest and largest values, and where they are. */
  readonly extremes: readonly { value: number; at: number }[];
  /** The value, while the engine does not have it. */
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
export function soleVariable({ size: { terms } }: Axis): string | undefined {
  const isSole = terms.length === 1 && terms[0].factor === 1 && terms[0].variables.length === 1;
  return isSole ? terms[0].variables[0] : undefined;
}

export class LeafStore<L extends TensorType> {
  /** Held weakly: a value that the engine does not have goes when its leaf does. */
  private readonly contents = new WeakMap<L, Contents>();

  constructor(
    private readonly engine: Memory<L>,
    private readonly source: LeafSource<L>,
  ) {}

  private nameOf(leaf: L): string {
    return `"${this.source.nameOf(leaf)}" ${typeText(leaf)}`;
  }

  set(leaf: L, value: HostTensor, sizes: SizeBindings = new Map()): void {
    const extremes = leaf.into ? extremesOf(value) : [];
    const mostBytes = Math.max(this.bytesOf(leaf), 4 * value.data.length);
    this.contents.set(leaf, { shape: value.shape, sizes, mostBytes, extremes, pending: value });
  }

  /** The lengths of the data axes, which all of `leaves` must agree on. */
  sizesFor(leaves: readonly L[], given: SizeBindings): Map<string, number> {
    const sizes = new Map(given);
    const witnesses = new Map<string, L>();
    const bind = (name: string, length: number, leaf: L): void => {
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
      const { value, sizes: implied } = this.source.dataOf(leaf);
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
  prepare(leaves: readonly L[], sizes: SizeBindings): void {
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

  has(leaf: L): boolean {
    return this.contents.has(leaf);
  }

  async read(leaf: L): Promise<HostTensor> {
    const { pending } = this.contents.get(leaf)!;
    return pending ? copyOf(pending) : this.engine.read(leaf);
  }

  /** The size of the leaf's largest value so far, since its buffer does not shrink. */
  bytesOf(leaf: L): number {
    return this.contents.get(leaf)?.mostBytes ?? 0;
  }

  /** Fetches the value, so that the engine may forget it. `prepare` uploads it again. */
  async takeBack(leaf: L): Promise<void> {
    const contents = this.contents.get(leaf);
    if (contents) contents.pending ??= await this.engine.read(leaf);
  }

  private initialValue(leaf: L, shape: readonly number[]): HostTensor {
    const value = this.source.initialValue(leaf, shape);
    if (value) return value;
    throw new ArcgradError(`${this.nameOf(leaf)} has no value; pass its assign(data) to the run.`);
  }
}
