/**
 * An i32 as a sum of named values with constant coefficients, wrapping as i32 does. This form shows
 * which offsets are aligned for a vec4, and cancels the divisions that unflatten an index.
 */
export class Linear {
  private constructor(
    readonly terms: ReadonlyMap<string, number>,
    readonly constant: number,
  ) {}

  static of(value: Linear | string | number): Linear {
    if (value instanceof Linear) return value;
    if (typeof value === "number") return new Linear(new Map(), value | 0);
    return new Linear(new Map([[value, 1]]), 0);
  }

  get isConstant(): boolean {
    return this.terms.size === 0;
  }

  plus(addend: Linear | string | number): Linear {
    const other = Linear.of(addend);
    const terms = new Map(this.terms);
    for (const [name, coefficient] of other.terms) {
      const total = ((terms.get(name) ?? 0) + coefficient) | 0;
      if (total === 0) terms.delete(name);
      else terms.set(name, total);
    }
    return new Linear(terms, (this.constant + other.constant) | 0);
  }

  minus(other: Linear): Linear {
    return this.plus(other.times(-1));
  }

  times(factor: number): Linear {
    const scaled = [...this.terms].map(([name, c]) => [name, Math.imul(c, factor)] as const);
    const terms = new Map(scaled.filter(([, coefficient]) => coefficient !== 0));
    return new Linear(terms, Math.imul(this.constant, factor));
  }

  /** This offset as a vec4 index and a component, if the component is the same at every point. */
  inVectors(): { index: Linear; component: number } | undefined {
    if ([...this.terms.values()].some((coefficient) => coefficient % 4 !== 0)) return undefined;
    const terms = new Map([...this.terms].map(([name, coefficient]) => [name, coefficient / 4]));
    return { index: new Linear(terms, this.constant >> 2), component: this.constant & 3 };
  }
}
