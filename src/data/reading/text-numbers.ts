import { hashText, scramble } from "../core/hashing.js";

/** A record is the number, the length of the text, and then two of its code units to a word. */
const RECORD_HEAD = 2;

export const hashOf = (text: string): number => scramble(hashText(text));

const wordsFor = (text: string) => (text.length + 1) >> 1;

function wordOf(text: string, word: number): number {
  const second = 2 * word + 1 < text.length ? text.charCodeAt(2 * word + 1) : 0;
  return text.charCodeAt(2 * word) | (second << 16);
}

/**
 * A map from text to a number, by linear probing in two flat arrays. With a million keys a Map
 * misses the cache several times for each look-up, and that was most of the time of a large load.
 */
export class TextNumbers {
  /** Pairs of a hash and the start of its record. A start of 0 marks a free slot. */
  private slots = new Int32Array(64);
  private records = new Int32Array(256);
  private recordsEnd = 1;
  private size = 0;
  /** Keeps the compiler from dropping the reads of `fetch`. */
  lastRead = 0;

  /**
   * Brings the slots and the records of some hashes into the cache. In loops this short the
   * processor waits for many of them at once, where look-ups would wait for each in turn.
   */
  fetch(hashes: Int32Array): void {
    const { slots, records } = this;
    const mask = slots.length - 2;
    const starts = new Int32Array(hashes.length);
    let read = 0;
    for (let k = 0; k < hashes.length; k++) read ^= slots[hashes[k] & mask];
    for (let k = 0; k < hashes.length; k++) {
      let slot = hashes[k] & mask;
      while (slots[slot] !== hashes[k] && slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      starts[k] = slots[slot + 1];
    }
    for (let k = 0; k < hashes.length; k++) read ^= records[starts[k]];
    this.lastRead = read;
  }

  /** -1 if the text is absent. */
  get(text: string, hash = hashOf(text)): number {
    const { slots } = this;
    const mask = slots.length - 2;
    for (let slot = hash & mask; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const start = slots[slot + 1];
      if (slots[slot] === hash && this.holds(start, text)) return this.records[start];
    }
    return -1;
  }

  /** The text must be new. */
  set(text: string, number: number): void {
    if (4 * ++this.size > this.slots.length) this.doubleSlots();
    this.occupy(hashOf(text), this.appendRecord(text, number));
  }

  private holds(start: number, text: string): boolean {
    const { records } = this;
    if (records[start + 1] !== text.length) return false;
    for (let word = 0; word < wordsFor(text); word++) {
      if (records[start + RECORD_HEAD + word] !== wordOf(text, word)) return false;
    }
    return true;
  }

  private appendRecord(text: string, number: number): number {
    const start = this.recordsEnd;
    this.recordsEnd += RECORD_HEAD + wordsFor(text);
    if (this.recordsEnd > this.records.length) {
      const larger = new Int32Array(2 * this.recordsEnd);
      larger.set(this.records);
      this.records = larger;
    }
    this.records[start] = number;
    this.records[start + 1] = text.length;
    for (let word = 0; word < wordsFor(text); word++) {
      this.records[start + RECORD_HEAD + word] = wordOf(text, word);
    }
    return start;
  }

  private occupy(hash: number, start: number): void {
    const mask = this.slots.length - 2;
    let slot = hash & mask;
    while (this.slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    this.slots[slot] = hash;
    this.slots[slot + 1] = start;
  }

  private doubleSlots(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let slot = 0; slot < old.length; slot += 2) {
      if (old[slot + 1] !== 0) this.occupy(old[slot], old[slot + 1]);
    }
  }
}
