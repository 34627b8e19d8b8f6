import type { Code } from "./code.js";
import type { Linear } from "./linear.js";

export interface Element {
  readonly offset: Linear;
  readonly value: string;
}

/** Loads and stores. It also notes which bindings could be declared as arrays of vec4. */
export class Storage {
  private readonly unaligned = new Set<number>();
  private readonly usedAcross = new Set<number>();

  constructor(
    private readonly code: Code,
    private readonly vectors: ReadonlySet<number>,
  ) {}

  /** The bindings whose every access so far was to a fixed component, and not just the first. */
  vectorCandidates(): Set<number> {
    return new Set([...this.usedAcross].filter((binding) => !this.unaligned.has(binding)));
  }

  /** Where the guard is false, some element inside the buffer is read. */
  load(binding: number, offset: Linear, guard?: string): string {
    const { code } = this;
    const split = offset.inVectors();
    if (!split) this.unaligned.add(binding);
    else if (split.component > 0) this.usedAcross.add(binding);

    const vector = this.vectors.has(binding) ? split : undefined;
    const index = code.integer(vector?.index ?? offset);
    const safeIndex = guard ? `select(0i, ${index}, ${guard})` : index;
    const loaded = code.value(`b${binding}[${safeIndex}]`);
    return vector ? code.value(`${loaded}.${"xyzw"[vector.component]}`) : loaded;
  }

  /** Storing one component may rewrite a whole vec4, so only full vectors are stored as such. */
  store(binding: number, elements: readonly Element[]): void {
    const { code } = this;
    (formsVectors(elements) ? this.usedAcross : this.unaligned).add(binding);
    const width = this.vectors.has(binding) ? 4 : 1;
    for (let first = 0; first < elements.length; first += width) {
      const { offset } = elements[first];
      const values = elements.slice(first, first + width).map((element) => element.value);
      const index = code.integer(width === 4 ? offset.inVectors()!.index : offset);
      code.line(
        `b${binding}[${index}] = ${width === 4 ? `vec4(${values.join(", ")})` : values[0]};`,
      );
    }
  }
}

function formsVectors(elements: readonly Element[]): boolean {
  const isInPlace = ({ offset }: Element, k: number): boolean => {
    const distance = offset.minus(elements[k - (k % 4)].offset);
    const follows = distance.isConstant && distance.constant === k % 4;
    return follows && offset.inVectors()?.component === k % 4;
  };
  return elements.length % 4 === 0 && elements.every(isInPlace);
}
