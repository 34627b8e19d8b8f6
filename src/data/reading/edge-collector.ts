import { isMissing, type NumberReader } from "./columns/numbers.js";
import type { EdgeList } from "../core/edges.js";
import { fileError, quote } from "../files/file-error.js";
import { NO_COLUMN } from "./load-options.js";
import { NumberList } from "../core/number-list.js";

/** Gathers edges whose weights are still text. */
export class EdgeCollector {
  private readonly source = new NumberList(Int32Array);
  private readonly target = new NumberList(Int32Array);
  private readonly weight = new NumberList(Float32Array);
  private count = 0;
  private weighed = 0;

  /** `place` gives the file and line of the edge that is being added. */
  constructor(
    private readonly numbers: NumberReader,
    private readonly place: () => string,
  ) {}

  add(source: number, target: number, weight = ""): void {
    this.addWeight(weight);
    this.addEnds(source, target);
  }

  /** With `addEnds`, for a reader that learns the numbers of the ends later. */
  addWeight(weight: string): void {
    if (!isMissing(weight)) {
      this.fillWeights();
      this.weight.push(this.parseWeight(weight));
      this.weighed++;
    }
    this.count++;
  }

  addEnds(source: number, target: number): void {
    this.source.push(source);
    this.target.push(target);
  }

  build(notes: string[]): EdgeList {
    const ends = { source: this.source.view(), target: this.target.view() };
    if (this.weighed === 0) return ends;
    const unweighed = this.count - this.weighed;
    if (unweighed > 0) notes.push(`Edges without a weight, which got 1: ${unweighed}.`);
    this.fillWeights();
    return { ...ends, weight: this.weight.view() };
  }

  private fillWeights(): void {
    while (this.weight.length < this.count) this.weight.push(1);
  }

  private parseWeight(cell: string): number {
    const weight = Math.fround(this.numbers.parse(cell, this.place));
    if (weight >= 0 && weight < Infinity) return weight;
    throw fileError(
      this.place(),
      `the weight ${quote(cell)} is ${weight < 0 ? "negative" : "not a finite number"}`,
      `Correct it, choose another --weight-column, or give --weight-column ${NO_COLUMN}`,
    );
  }
}
