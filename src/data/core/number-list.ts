/** A typed array that grows, for input whose length is known only at its end. */
export class NumberList<Values extends Uint8Array | Int32Array | Float32Array | Float64Array> {
  length = 0;
  private values: Values;

  constructor(private readonly arrayType: new (length: number) => Values) {
    this.values = new arrayType(1024);
  }

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new this.arrayType(2 * this.length);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }

  /** The values so far, without a copy. */
  view(): Values {
    return this.values.subarray(0, this.length) as Values;
  }

  toArray(): Values {
    return this.values.slice(0, this.length) as Values;
  }
}
