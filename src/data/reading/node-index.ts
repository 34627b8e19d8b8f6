import { fileError } from "../files/file-error.js";
import { groupBy } from "../core/grouping.js";
import { MOST_NODES } from "../files/limits.js";
import { hashOf, TextNumbers } from "./text-numbers.js";

/** Ids of up to this many digits are looked up in an array, with no hashing. */
const SMALL_NUMBER_DIGITS = 7;
/** V8 stores a slice of this length or more as a view, which keeps the whole piece of text alive. */
const SHORTEST_VIEW = 13;
const WHOLE_NUMBER = /^(?:0|-?[1-9]\d{0,14})$/;

/** Numbers ids from 0 as they first appear. They stay text, so 7, 007 and 7.0 are three nodes. */
export class NodeIndex {
  readonly ids: string[] = [];
  private readonly byText = new TextNumbers();
  /** Holds each node's number plus 1, so that 0 means absent. */
  private byNumber = new Int32Array(1024);

  constructor(
    private readonly place: string,
    ids: readonly string[] = [],
  ) {
    for (const id of ids) this.add(id);
  }

  get size(): number {
    return this.ids.length;
  }

  /** -1 for an unknown id. */
  find(id: string): number {
    const number = smallNumber(id);
    if (number < 0) return this.byText.get(id);
    return number < this.byNumber.length ? this.byNumber[number] - 1 : -1;
  }

  /** The number of an id, new or not. */
  add(id: string): number {
    const known = this.find(id);
    if (known >= 0) return known;
    if (this.size === MOST_NODES) {
      throw fileError(this.place, `it has over the limit of ${MOST_NODES} ids`, "Use a part of it");
    }
    const copy = id.length < SHORTEST_VIEW ? id : structuredClone(id);
    const node = this.ids.push(copy) - 1;
    const number = smallNumber(id);
    if (number < 0) this.byText.set(copy, node);
    else this.setByNumber(number, node);
    return node;
  }

  /** As `add` for each in turn, but faster among millions. */
  addAll(ids: readonly string[]): Int32Array {
    const nodes = smallNumber(ids[0] ?? "") < 0 ? this.findTexts(ids) : this.findNumbers(ids);
    for (let k = 0; k < ids.length; k++) if (nodes[k] < 0) nodes[k] = this.add(ids[k]);
    return nodes;
  }

  /** -1 for an id that is new or a small number. */
  private findTexts(ids: readonly string[]): Int32Array {
    const found = new Int32Array(ids.length);
    for (let k = 0; k < ids.length; k++) found[k] = hashOf(ids[k]);
    this.byText.fetch(found);
    for (let k = 0; k < ids.length; k++) found[k] = this.byText.get(ids[k], found[k]);
    return found;
  }

  /** -1 for an id that is new or no small number. The second loop waits for many places at once. */
  private findNumbers(ids: readonly string[]): Int32Array {
    const { byNumber } = this;
    const found = new Int32Array(ids.length);
    for (let k = 0; k < ids.length; k++) found[k] = smallNumber(ids[k]);
    for (let k = 0; k < ids.length; k++) {
      found[k] = found[k] >= 0 && found[k] < byNumber.length ? byNumber[found[k]] - 1 : -1;
    }
    return found;
  }

  private setByNumber(number: number, node: number): void {
    if (number >= this.byNumber.length) {
      const larger = new Int32Array(2 * number);
      larger.set(this.byNumber);
      this.byNumber = larger;
    }
    this.byNumber[number] = node + 1;
  }
}

/** The value of a short run of digits with no leading zero, or else -1. */
function smallNumber(id: string): number {
  if (id === "" || id.length > SMALL_NUMBER_DIGITS || (id[0] === "0" && id !== "0")) return -1;
  let number = 0;
  for (let at = 0; at < id.length; at++) {
    const digit = id.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9) return -1;
    number = 10 * number + digit;
  }
  return number;
}

/** Most numberings have few gaps, and those are sorted by counting. */
function ascendingOrder(values: Float64Array): Int32Array {
  const bound = 4 * values.length;
  if (values.every((value) => value >= 0 && value < bound)) {
    return groupBy(new Int32Array(values), bound).members;
  }
  return new Int32Array(values.length).map((_, k) => k).sort((a, b) => values[a] - values[b]);
}

/**
 * Sorts ids that are all whole numbers, so that row i of a result is node i when they run from 0.
 * Renumbers each of `references` in place to match.
 */
export function sortIfNumbered(ids: string[], references: readonly Int32Array[]): string[] {
  if (!ids.every((id) => WHOLE_NUMBER.test(id))) return ids;
  const values = new Float64Array(ids.length).map((_, node) => Number(ids[node]));
  const order = ascendingOrder(values);
  const rank = new Int32Array(ids.length);
  order.forEach((node, position) => (rank[node] = position));
  for (const nodes of references) {
    for (let at = 0; at < nodes.length; at++) nodes[at] = rank[nodes[at]];
  }
  return Array.from(order, (node) => String(values[node]));
}
